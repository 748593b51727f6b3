import { describeRule, meetsPassPercent, type Rule, type RuleJudge } from '@sunkeel/rules';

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
  /** Whether that share is enough. Over several zones, each must have enough. */
  meetsPassPercent: boolean | null;
}

/** A rule with a `passPercent` is kept if it holds in that share of daylight, any other if always. */
export function isKept(figures: RuleFigures): boolean {
  if (figures.rule.passPercent === undefined) return figures.violationSeconds === 0;
  return figures.meetsPassPercent !== false;
}

/** One rule's figures, which can be added up over days and over zones. */
export class RuleTally {
  private violationSeconds = 0;
  private daylightSeconds = 0;
  private daylightViolationSeconds = 0;
  private worst: Pick<RuleJudge, 'used' | 'amountKw' | 'limitKw'> | undefined;
  private aZoneFails = false;

  constructor(readonly rule: Rule) {}

  /** Counts the second that the judge has just judged. */
  count({ used, amountKw, limitKw }: RuleJudge, violates: boolean, inDaylight: boolean): void {
    if (violates) this.violationSeconds++;
    if (inDaylight) this.daylightSeconds++;
    if (inDaylight && violates) this.daylightViolationSeconds++;
    if (!this.worst || used > this.worst.used) this.worst = { used, amountKw, limitKw };
  }

  add(other: RuleTally, part: 'day' | 'zone'): void {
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
    return meetsPassPercent(this.rule, this.daylightSeconds, this.daylightViolationSeconds);
  }
}
