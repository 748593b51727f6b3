import { toMs } from '@sunkeel/contracts';
import { kindOf, LONGEST_SPAN_SECONDS, type Rule, RuleJudge } from '@sunkeel/rules';
import type { Move, ZoneTrail } from './zone-trail.js';

/** What a rule makes of one sample. */
export interface Verdict {
  /** What the rule measures: a move, which is negative for a fall, or the export. */
  amountKw: number;
  /** What the rule allows in that direction. */
  limitKw: number;
  /** The share of its allowance that the sample used. */
  used: number;
  /** It is over the limit beyond doubt, and for longer than the rule's grace. */
  broken: boolean;
  /** False where it is not known whether the rule was kept: the PMU cannot show that. */
  judged: boolean;
  /** How much of the amount may be load. */
  doubtKw: number;
  /** Telemetry says that the rule was kept, and the PMU saw it broken by far. */
  disputed: boolean;
}

/** PV plus battery, or the same without the battery. */
export type Power = 'outputKw' | 'pvKw';

/** One zone, or the sum of a feeder's zones. */
export interface Subject {
  trails: readonly ZoneTrail[];
  isSum: boolean;
  ratingKw: number;
  periodSeconds: number;
}

/** Holds a subject against one rule. Call it once for each time, after the trails have its samples. */
export interface RuleMeter {
  measure(timeMs: number): Verdict | null;
}

/** How much of the past a rule is judged with. A slope that takes longer has only this much. */
export function pastSecondsOf(rule: Rule): number {
  return Math.min(kindOf(rule).lookBackSeconds(rule), LONGEST_SPAN_SECONDS);
}

/** A rule's judge for samples that have times, and may leave periods out. */
export class TimedJudge extends RuleJudge {
  private lastMs = Infinity;
  private readonly periodMs: number;
  private readonly rememberedSteps: number;

  constructor(rule: Rule, { ratingKw, periodSeconds }: Subject) {
    super(rule, ratingKw, periodSeconds);
    this.periodMs = toMs(periodSeconds);
    this.rememberedSteps = Math.ceil(pastSecondsOf(rule) / periodSeconds) + 1;
  }

  /** As `measure`. The periods since the last call count as unknown. */
  measureAt(timeMs: number, outputKw: number, exportKw = NaN): boolean {
    const missed = Math.round((timeMs - this.lastMs) / this.periodMs) - 1;
    for (let n = Math.min(missed, this.rememberedSteps); n > 0; n--) this.next(NaN);
    this.lastMs = timeMs;
    return this.measure(outputKw, exportKw);
  }
}

/** Call it once a step. `measured` is the judge that has the step's amount, and `move` its basis. */
export function verdictOf(
  measured: RuleJudge,
  { source, doubtKw, disputed }: Pick<Move, 'source' | 'doubtKw' | 'disputed'>,
  grace: RuleJudge = measured,
): Verdict {
  const { amountKw, limitKw, used } = measured;
  const broken = grace.outlastsGrace(measured.isOver(doubtKw));
  const judged = broken || source === 'telemetry';
  return { amountKw, limitKw, used, broken, judged, doubtKw, disputed: disputed && !broken };
}
