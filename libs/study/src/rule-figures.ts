import { describeRule, isMet, type Rule, type RuleJudge } from '@sunkeel/rules';

export interface RuleFigures {
  rule: Rule;
  /** The rule in words. */
  text: string;
  violationSeconds: number;
  /**
   * What the rule measured when most of its allowance was used, seconds of grace included: a move,
   * which is negative for a fall, or the export. Null if no second could be judged.
   */
  worstKw: number | null;
  /** What the rule allows in that direction. */
  allowedKw: number | null;
  /** Those that could be judged. */
  daylightSeconds: number;
  /** The share of those in which the rule held, rounded down. Null if there were none. */
  heldPercent: number | null;
  /** Without a `passPercent` it must hold at night too. Over several zones, each must meet it. */
  meetsPassPercent: boolean | null;
}

export function isKept({ meetsPassPercent }: RuleFigures): boolean {
  return meetsPassPercent !== false;
}

/** One rule's figures, which can be added up over days and over zones. */
export class RuleTally {
  private judgedSeconds = 0;
  private violationSeconds = 0;
  private daylightSeconds = 0;
  private daylightViolationSeconds = 0;
  private worst: Pick<RuleJudge, 'used' | 'amountKw' | 'limitKw'> | undefined;
  private aZoneFails = false;

  constructor(readonly rule: Rule) {}

  /** Counts the second that the judge has just judged. */
  count({ used, amountKw, limitKw }: RuleJudge, violates: boolean, inDaylight: boolean): void {
    this.judgedSeconds++;
    if (violates) this.violationSeconds++;
    if (inDaylight) this.daylightSeconds++;
    if (inDaylight && violates) this.daylightViolationSeconds++;
    if (!this.worst || used > this.worst.used) this.worst = { used, amountKw, limitKw };
  }

  add(other: RuleTally, part: 'day' | 'zone'): void {
    this.judgedSeconds += other.judgedSeconds;
    this.violationSeconds += other.violationSeconds;
    this.daylightSeconds += other.daylightSeconds;
    this.daylightViolationSeconds += other.daylightViolationSeconds;
    if (other.worst && (!this.worst || other.worst.used > this.worst.used)) {
      this.worst = other.worst;
    }
    if (part === 'zone' && other.passes() === false) this.aZoneFails = true;
  }

  result(): RuleFigures {
    const { rule, violationSeconds, daylightSeconds, worst } = this;
    const heldSeconds = daylightSeconds - this.daylightViolationSeconds;
    return {
      rule,
      text: describeRule(rule),
      violationSeconds,
      worstKw: worst ? Number(worst.amountKw.toFixed(2)) : null,
      allowedKw: worst ? Number(worst.limitKw.toFixed(2)) : null,
      daylightSeconds,
      heldPercent:
        daylightSeconds > 0 ? Math.floor((10_000 * heldSeconds) / daylightSeconds) / 100 : null,
      meetsPassPercent: this.passes(),
    };
  }

  private passes(): boolean | null {
    if (this.aZoneFails) return false;
    const { judgedSeconds, violationSeconds, daylightSeconds, daylightViolationSeconds } = this;
    return isMet(this.rule, {
      judgedSeconds,
      violationSeconds,
      daylightSeconds,
      daylightViolationSeconds,
    });
  }
}
