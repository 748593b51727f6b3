import { z } from 'zod';
import type { RuleKind, RuleMemory } from '../kind.js';
import {
  describeSpan,
  describeSpanExcess,
  spanAllowance,
  spanKeys,
  spanPerMinute,
  spanSteps,
} from '../span.js';
import { spanText } from '../words.js';
import { SpanExtremes } from './range.js';

const keys = z
  .object({ kind: z.literal('change'), ...spanKeys })
  .describe('It holds each second against the one that is a span earlier');

class OneSpanAgo implements RuleMemory {
  private readonly powersKw: Float64Array;
  private oldest = 0;

  constructor(private readonly steps: number) {
    this.powersKw = new Float64Array(steps).fill(NaN);
  }

  add(kw: number): void {
    this.powersKw[this.oldest] = kw;
    if (++this.oldest === this.steps) this.oldest = 0;
  }

  riseFromKw(stepsAhead: number): number {
    const { steps } = this;
    return stepsAhead > steps ? NaN : this.powersKw[(this.oldest + stepsAhead - 1) % steps];
  }

  fallFromKw(stepsAhead: number): number {
    return this.riseFromKw(stepsAhead);
  }

  stepsBack(): number {
    return this.steps;
  }
}

export const change: RuleKind<typeof keys> = {
  keys,
  judges: 'output',
  allowance: spanAllowance,
  perMinute: spanPerMinute,
  lookBackSeconds: ({ spanSeconds }) => spanSeconds,
  memory: (rule, _, stepSeconds) => new OneSpanAgo(spanSteps(rule, stepSeconds)),
  steadyMemory: (rule, _, stepSeconds) => new SpanExtremes(spanSteps(rule, stepSeconds)),
  describe: (rule) => describeSpan(rule, `from what it was ${spanText(rule.spanSeconds)} earlier`),
  describeExcess: (rule, amountKw) =>
    describeSpanExcess(rule, amountKw, `in ${spanText(rule.spanSeconds)}`),
};
