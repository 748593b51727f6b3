import { type FeederConfig, RAMP_LIMIT_RULE, type ZoneConfig } from '@sunkeel/contracts';
import { isDaylight, type Rule } from '@sunkeel/rules';
import type { RuleMeter, Subject, Verdict } from './rule-meter.js';
import { judgedRulesOf, meterOf, minuteRuleOf, subjectOf } from './subjects.js';
import type { ZoneTrail } from './zone-trail.js';

/** One rule, and what it made of the latest sample. */
export class RuleWatch {
  verdict: Verdict | null = null;
  /** The same without the battery. */
  bare: Verdict | null = null;
  private readonly meter: RuleMeter;
  private readonly bareMeter: RuleMeter;

  constructor(
    readonly rule: Rule,
    subject: Subject,
  ) {
    this.meter = meterOf(rule, subject);
    this.bareMeter = meterOf(rule, subject, 'pvKw');
  }

  measure(timeMs: number): void {
    this.verdict = this.meter.measure(timeMs);
    this.bare = this.bareMeter.measure(timeMs);
  }
}

/** Holds a zone, or with null the feeder's sum, against all its rules. */
export class SubjectJudge {
  readonly subject: Subject;
  readonly rules: readonly RuleWatch[];
  /** It is one of `rules` only where the subject has a limit per minute. */
  readonly minute: RuleWatch;
  private readonly all: readonly RuleWatch[];

  constructor(
    feeder: FeederConfig,
    readonly zone: ZoneConfig | null,
    trails: readonly ZoneTrail[],
  ) {
    this.subject = subjectOf(feeder, zone, trails);
    this.rules = judgedRulesOf(feeder, zone).map((rule) => new RuleWatch(rule, this.subject));
    this.minute =
      this.rules.find(({ rule }) => rule.id === RAMP_LIMIT_RULE) ??
      new RuleWatch(minuteRuleOf(feeder, zone), this.subject);
    this.all = [...new Set([...this.rules, this.minute])];
  }

  measure(timeMs: number): void {
    for (const watch of this.all) watch.measure(timeMs);
  }

  /** By the DERs whose PV is known. False when none's is. */
  inDaylight(): boolean {
    let [availableKw, ratingKw] = [0, 0];
    for (const trail of this.subject.trails) {
      const kw = trail.availableKw();
      if (kw === null || !trail.zone.der) continue;
      availableKw += kw;
      ratingKw += trail.zone.der.pvKw;
    }
    return isDaylight(availableKw, ratingKw);
  }
}
