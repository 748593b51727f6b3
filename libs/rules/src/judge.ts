import type { RuleMemory, UpAndDown } from './kind.js';
import { isExportRule, kindOf, type Rule } from './rule.js';

/** Lets through a power that rides its limit and is off by rounding. */
const ROUNDING = 1.001;
/** It is daylight while the sun offers more than this share of the PV rating. */
const DAYLIGHT_SHARE = 0.01;

export function isDaylight(availableKw: number, ratingKw: number): boolean {
  return availableKw > DAYLIGHT_SHARE * ratingKw;
}

/** Whether the share of daylight in which a rule held is enough. Null if none was judged. */
export function meetsPassPercent(
  { passPercent = 100 }: Pick<Rule, 'passPercent'>,
  judgedSeconds: number,
  violationSeconds: number,
): boolean | null {
  if (judgedSeconds === 0) return null;
  return 100 * (judgedSeconds - violationSeconds) >= passPercent * judgedSeconds;
}

/** Whether a rule was met. One without `passPercent` must hold at night too, when a battery can break it. */
export function isMet(
  rule: Pick<Rule, 'passPercent'>,
  seconds: Record<
    'judgedSeconds' | 'violationSeconds' | 'daylightSeconds' | 'daylightViolationSeconds',
    number
  >,
): boolean | null {
  return rule.passPercent
    ? meetsPassPercent(rule, seconds.daylightSeconds, seconds.daylightViolationSeconds)
    : meetsPassPercent(rule, seconds.judgedSeconds, seconds.violationSeconds);
}

/**
 * Judges a series by one rule, a step at a time. It is the only judge: studies, shadow and the live
 * report all use it. Its fields describe the last step that `measure` could judge.
 */
export class RuleJudge {
  /** What the rule measures: a move, which is negative for a fall, or the export. */
  amountKw = 0;
  /** What the rule allows in that direction. */
  limitKw = 0;
  /** How many steps earlier lies the power that the amount is measured from. 0 for export. */
  stepsBack = 0;
  /** The share of its allowance that the step used. */
  used = 0;
  private readonly memory: RuleMemory;
  private readonly allowance: UpAndDown;
  private readonly judgesExport: boolean;
  private readonly graceSteps: number;
  private stepsOver = 0;
  private riseKw = 0;
  private fallKw = 0;
  private up = true;

  constructor(
    readonly rule: Rule,
    private readonly ratingKw: number,
    stepSeconds = 1,
  ) {
    const kind = kindOf(rule);
    this.memory = kind.memory(rule, ratingKw, stepSeconds);
    this.allowance = kind.allowance(rule);
    this.judgesExport = isExportRule(rule);
    this.graceSteps = Math.floor((rule.graceSeconds ?? 0) / stepSeconds + 1e-9);
  }

  /** Judges the next step, and tells whether it violates the rule. Null if that is unknown. */
  next(outputKw: number, exportKw = NaN): boolean | null {
    const known = this.measure(outputKw, exportKw);
    const violates = this.outlastsGrace(known && this.isOver());
    return known ? violates : null;
  }

  /** The first half of `next`. NaN stands for an unknown power. False if nothing can be said. */
  measure(outputKw: number, exportKw = NaN): boolean {
    const { memory } = this;
    const kw = this.judgesExport ? exportKw : outputKw;
    const riseKw = kw - memory.riseFromKw(1);
    const fallKw = memory.fallFromKw(1) - kw;
    const known = !Number.isNaN(riseKw + fallKw);
    if (known) {
      this.weigh(riseKw, fallKw);
      this.stepsBack = memory.stepsBack(this.up ? 'up' : 'down');
    }
    memory.add(kw);
    return known;
  }

  /** For a caller who knows that the power moved `byKw` further, since `stepsBack`, than it gave. */
  correct(byKw: number): void {
    const { riseKw, fallKw, up } = this;
    // The other direction is corrected only if it is measured from the same power.
    const both = riseKw === -fallKw;
    this.weigh(both || up ? riseKw + byKw : -Infinity, both || !up ? fallKw - byKw : -Infinity);
  }

  /** Whether the step is over the limit, even if its amount is too large by `doubtKw`. */
  isOver(doubtKw = 0): boolean {
    return this.usedBy(Math.abs(this.amountKw) - doubtKw) > ROUNDING;
  }

  /** The second half of `next`. Call it once a step, with whether that step was over the limit. */
  outlastsGrace(over: boolean): boolean {
    this.stepsOver = over ? this.stepsOver + 1 : 0;
    return this.stepsOver > this.graceSteps;
  }

  /** Takes the direction that uses more of its allowance. */
  private weigh(riseKw: number, fallKw: number): void {
    const { upKw, downKw } = this.allowance;
    const up = downKw === Infinity || (upKw < Infinity && riseKw / upKw >= fallKw / downKw);
    const sizeKw = Math.max(up ? riseKw : fallKw, 0);
    this.riseKw = riseKw;
    this.fallKw = fallKw;
    this.up = up;
    this.amountKw = up ? sizeKw : 0 - sizeKw;
    this.limitKw = up ? upKw : downKw;
    this.used = this.usedBy(sizeKw);
  }

  /** An export limit may be 0 kW, so the excess over it counts in shares of the rating. */
  private usedBy(sizeKw: number): number {
    return this.judgesExport ? 1 + (sizeKw - this.limitKw) / this.ratingKw : sizeKw / this.limitKw;
  }
}
