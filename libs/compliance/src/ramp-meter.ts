import type { Rule, RuleJudge } from '@sunkeel/rules';
import {
  type Power,
  type RuleMeter,
  type Subject,
  TimedJudge,
  type Verdict,
  verdictOf,
} from './rule-meter.js';
import type { Move, Point } from './zone-trail.js';

/**
 * Holds a subject's power against a rule on its moves. The judge says which earlier sample counts,
 * and the zones' trails say how well the move since then is known.
 */
export class RampMeter implements RuleMeter {
  /** It sees a DER only while its output is known, so that load cannot hide what telemetry shows. */
  private readonly strict: TimedJudge;
  /** It sees the PMU in place of missing telemetry, and answers when the strict one cannot. */
  private readonly loose: TimedJudge;

  constructor(
    rule: Rule,
    private readonly subject: Subject,
    private readonly power: Power,
  ) {
    this.strict = new TimedJudge(rule, subject);
    this.loose = new TimedJudge(rule, subject);
  }

  measure(timeMs: number): Verdict | null {
    const { strict, loose } = this;
    let [knownKw, levelKw] = [0, 0];
    for (const { now, zone } of this.subject.trails) {
      const kw = this.levelKw(now);
      levelKw += kw;
      knownKw += zone.der && now?.outputKw === null ? NaN : kw;
    }
    const strictKnows = strict.measureAt(timeMs, knownKw);
    const looseKnows = loose.measureAt(timeMs, levelKw);
    const judge = strictKnows ? strict : loose;
    const move = strictKnows || looseKnows ? this.moveFor(judge) : null;
    if (move) return verdictOf(judge, move, strict);
    strict.outlastsGrace(false);
    return null;
  }

  private levelKw(point: Point | null): number {
    const kw = point?.levelKw ?? NaN;
    return this.power === 'pvKw' && point?.measured ? point.sample.pvKw! : kw;
  }

  /**
   * The move since the sample that the judge measured from. Where the PMU stands in at one end it
   * is used at both, and the judge is corrected by the difference that this makes.
   */
  private moveFor(judge: RuleJudge): Move | null {
    const { trails, isSum } = this.subject;
    const moves: Move[] = [];
    let correctionKw = 0;
    for (const trail of trails) {
      const then = trail.before(judge.stepsBack);
      const move = then && trail.moveSince(then, isSum ? 0 : judge.limitKw);
      if (!move) return null;
      moves.push(move);
      const givenKw = this.levelKw(trail.now) - this.levelKw(then);
      correctionKw += (move[this.power] ?? move.outputKw) - givenKw;
    }
    if (correctionKw !== 0) judge.correct(correctionKw);
    const move = isSum ? sumOf(moves) : moves[0];
    return move[this.power] === null ? null : move;
  }
}

/** A zone that has long had no telemetry counts as its PMU sees it, as it does for the dispatcher. */
export function sumOf(moves: readonly Move[]): Move {
  const sum: Move = { outputKw: 0, pvKw: 0, source: 'telemetry', doubtKw: 0, disputed: false };
  for (const move of moves) {
    sum.outputKw += move.outputKw;
    sum.pvKw! += move.pvKw ?? move.outputKw;
    if (move.source !== 'bridged') continue;
    sum.source = 'bridged';
    sum.doubtKw += move.doubtKw;
  }
  return sum.source === 'bridged' ? { ...sum, pvKw: null } : sum;
}
