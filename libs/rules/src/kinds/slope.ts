import { z } from 'zod';
import type { RuleKind, RuleMemory } from '../kind.js';
import { directionsText, kwText, movedText } from '../words.js';

const secondsSchema = z.number().positive().max(86_400).optional();

const keys = z
  .object({
    kind: z.literal('slope'),
    upSeconds: secondsSchema.describe(
      'The least time for a rise by the whole rating. Left out, rises are free',
    ),
    downSeconds: secondsSchema.describe(
      'The least time for a fall by the whole rating. Left out, falls are free',
    ),
    bandKw: z.number().positive().describe('How far the output may run ahead of that slope'),
  })
  .describe('It holds the output near a straight ramp');

/** A line that rises at a fixed slope, and drops to each value that lies below it. */
class Ceiling {
  kw = NaN;
  stepsBack = 1;

  constructor(readonly stepKw: number) {}

  add(kw: number): void {
    const risenKw = this.kw + this.stepKw;
    const drops = kw <= risenKw || Number.isNaN(risenKw);
    this.kw = drops ? kw : risenKw;
    this.stepsBack = drops ? 1 : this.stepsBack + 1;
  }
}

class StraightRamps implements RuleMemory {
  private readonly ceiling: Ceiling;
  /** The floor is the ceiling of the powers with their sign turned. */
  private readonly floor: Ceiling;

  constructor(upStepKw: number, downStepKw: number) {
    this.ceiling = new Ceiling(upStepKw);
    this.floor = new Ceiling(downStepKw);
  }

  add(kw: number): void {
    this.ceiling.add(kw);
    this.floor.add(-kw);
  }

  riseFromKw(stepsAhead: number): number {
    return this.ceiling.kw + stepsAhead * this.ceiling.stepKw;
  }

  fallFromKw(stepsAhead: number): number {
    return -(this.floor.kw + stepsAhead * this.floor.stepKw);
  }

  stepsBack(direction: 'up' | 'down'): number {
    return (direction === 'up' ? this.ceiling : this.floor).stepsBack;
  }
}

export const slope: RuleKind<typeof keys> = {
  keys,
  judges: 'output',
  allowance: ({ upSeconds, downSeconds, bandKw }) => ({
    upKw: upSeconds ? bandKw : Infinity,
    downKw: downSeconds ? bandKw : Infinity,
  }),
  perMinute: ({ upSeconds, downSeconds }, ratingKw) => ({
    upKw: upSeconds ? (60 * ratingKw) / upSeconds : Infinity,
    downKw: downSeconds ? (60 * ratingKw) / downSeconds : Infinity,
  }),
  lookBackSeconds: ({ upSeconds = 0, downSeconds = 0 }) => Math.max(upSeconds, downSeconds),
  memory: ({ upSeconds = Infinity, downSeconds = Infinity }, ratingKw, stepSeconds) =>
    new StraightRamps((ratingKw * stepSeconds) / upSeconds, (ratingKw * stepSeconds) / downSeconds),
  describe({ upSeconds, downSeconds, bandKw }) {
    const [up, down] = [upSeconds, downSeconds].map((seconds) =>
      seconds ? `by its rating in no less than ${seconds} s` : undefined,
    );
    return `The output may ${directionsText(up, down)}, and run ${kwText(bandKw)} ahead of that`;
  },
  describeExcess: ({ bandKw }, amountKw) =>
    `${movedText(amountKw)} ${kwText(Math.abs(amountKw))} ahead of its slope, against a band of ${kwText(bandKw)}`,
};
