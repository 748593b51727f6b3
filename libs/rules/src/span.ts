import { z } from 'zod';
import type { UpAndDown } from './kind.js';
import { directionsText, kwText, movedText } from './words.js';

/** No rule looks further back than this. */
export const LONGEST_SPAN_SECONDS = 3600;

/** The keys and sums that are shared by the kinds that limit a move over a span of time. */
export const spanKeys = {
  spanSeconds: z
    .int()
    .min(1)
    .max(LONGEST_SPAN_SECONDS)
    .describe('The time over which the move is measured'),
  upKw: z.number().positive().optional().describe('The largest rise. Left out, rises are free'),
  downKw: z.number().positive().optional().describe('The largest fall. Left out, falls are free'),
};
type SpanRule = z.infer<z.ZodObject<typeof spanKeys>>;

export function spanAllowance({ upKw = Infinity, downKw = Infinity }: SpanRule): UpAndDown {
  return { upKw, downKw };
}

export function spanPerMinute(rule: SpanRule): UpAndDown {
  const { upKw, downKw } = spanAllowance(rule);
  const spans = 60 / rule.spanSeconds;
  return { upKw: upKw * spans, downKw: downKw * spans };
}

export function spanSteps({ spanSeconds }: SpanRule, stepSeconds: number): number {
  return Math.max(Math.round(spanSeconds / stepSeconds), 1);
}

/** `when` is a phrase such as "in a minute". */
export function describeSpan({ upKw, downKw }: SpanRule, when: string): string {
  const [up, down] = [upKw, downKw].map((kw) => (kw ? `by at most ${kwText(kw)}` : undefined));
  return `The output may ${directionsText(up, down)} ${when}`;
}

export function describeSpanExcess(rule: SpanRule, amountKw: number, when: string): string {
  const limitKw = spanAllowance(rule)[amountKw < 0 ? 'downKw' : 'upKw'];
  const moved = `${movedText(amountKw)} by ${kwText(Math.abs(amountKw))}`;
  return `${moved} ${when}, against a limit of ${kwText(limitKw)}`;
}
