import { z } from 'zod';
import type { RuleKind, RuleMemory } from '../kind.js';
import { SlidingMaximum } from '../sliding-maximum.js';
import {
  describeSpan,
  describeSpanExcess,
  spanAllowance,
  spanKeys,
  spanPerMinute,
  spanSteps,
} from '../span.js';
import { spanText } from '../words.js';

const keys = z
  .object({ kind: z.literal('range'), ...spanKeys })
  .describe('It holds each second against every second of the span before it');

export class SpanExtremes implements RuleMemory {
  private readonly highest: SlidingMaximum;
  /** It holds the powers with their sign turned. */
  private readonly lowest: SlidingMaximum;

  constructor(steps: number) {
    this.highest = new SlidingMaximum(steps);
    this.lowest = new SlidingMaximum(steps);
  }

  add(kw: number): void {
    this.highest.add(kw);
    this.lowest.add(-kw);
  }

  riseFromKw(stepsAhead: number): number {
    return -this.lowest.largest(stepsAhead - 1);
  }

  fallFromKw(stepsAhead: number): number {
    return this.highest.largest(stepsAhead - 1);
  }

  stepsBack(direction: 'up' | 'down'): number {
    return (direction === 'up' ? this.lowest : this.highest).stepsBack;
  }
}

export const range: RuleKind<typeof keys> = {
  keys,
  judges: 'output',
  allowance: spanAllowance,
  perMinute: spanPerMinute,
  lookBackSeconds: ({ spanSeconds }) => spanSeconds,
  memory: (rule, _, stepSeconds) => new SpanExtremes(spanSteps(rule, stepSeconds)),
  describe: (rule) => describeSpan(rule, `within ${spanText(rule.spanSeconds)}`),
  describeExcess: (rule, amountKw) =>
    describeSpanExcess(rule, amountKw, `within ${spanText(rule.spanSeconds)}`),
};
