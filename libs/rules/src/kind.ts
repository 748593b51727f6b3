import type { z } from 'zod';

/** A power for each direction. Infinity means that the direction is free. */
export interface UpAndDown {
  upKw: number;
  downKw: number;
}

/**
 * What a rule remembers of a series of powers, one for each step. A rule is broken when the power
 * lies more than its allowance above `riseFromKw`, or below `fallFromKw`. The judge and the
 * controller both work from this, so they cannot disagree.
 */
export interface RuleMemory {
  /** Takes the next power. NaN stands for an unknown one. */
  add(kw: number): void;
  /** The power that a rise is measured from, this many steps after the last. NaN if unknown. */
  riseFromKw(stepsAhead: number): number;
  fallFromKw(stepsAhead: number): number;
  /** How many steps before the next one lies the power that its rise or fall is measured from. */
  stepsBack(direction: 'up' | 'down'): number;
}

/** All that Sunkeel knows of one kind of rule. */
export interface RuleKind<Keys extends z.ZodObject = z.ZodObject> {
  /** Has the literal `kind`. The site file also takes each key that ends in `Kw` in percent. */
  keys: Keys;
  /** The output is PV plus battery. The export is the output less the load. */
  judges: 'output' | 'export';
  allowance(rule: z.infer<Keys>): UpAndDown;
  /** For export: what the controller aims at, if that is less than the allowance. */
  aimKw?(rule: z.infer<Keys>): number;
  /** How far the power may move in each minute of a long ramp. */
  perMinute(rule: z.infer<Keys>, ratingKw: number): UpAndDown;
  /** How far back the power that a step is measured from can lie. */
  lookBackSeconds(rule: z.infer<Keys>): number;
  memory(rule: z.infer<Keys>, ratingKw: number, stepSeconds: number): RuleMemory;
  /**
   * What the controller holds its own plans against, if that is stricter than `memory`. It is for
   * a rule that would let the output make a move now, and force it to repeat that move later.
   */
  steadyMemory?(rule: z.infer<Keys>, ratingKw: number, stepSeconds: number): RuleMemory;
  /** The rule as a sentence, with no full stop. */
  describe(rule: z.infer<Keys>): string;
  /** What the power did, as in "fell by 31 kW in a minute, against a limit of 20 kW". */
  describeExcess(rule: z.infer<Keys>, amountKw: number): string;
}
