import {
  type FeederConfig,
  feederLimitKw,
  feederRatingKw,
  feederRulesOf,
  keptRulesOf,
  minuteRule,
  RAMP_LIMIT_RULE,
  rampLimitKw,
  rampRatingOf,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { isExportRule, type Rule } from '@sunkeel/rules';
import { ExportMeter } from './export-meter.js';
import { RampMeter } from './ramp-meter.js';
import { pastSecondsOf, type Power, type RuleMeter, type Subject } from './rule-meter.js';
import { ZoneTrail } from './zone-trail.js';

/** The rules that a zone is judged by, or with null the sum of the feeder's zones. */
export function judgedRulesOf(feeder: FeederConfig, zone: ZoneConfig | null): Rule[] {
  if (zone) return zone.der ? keptRulesOf(feeder, zone.der).always : [];
  return feeder.limitAt === 'feeder' ? feederRulesOf(feeder) : [];
}

/** The zones that have rules, and null if the feeder's sum has. */
export function ruledZonesOf(feeder: FeederConfig): (ZoneConfig | null)[] {
  return [...feeder.zones, null].filter((zone) => judgedRulesOf(feeder, zone).length > 0);
}

/**
 * The limit per minute of a zone or of the sum, or else the one that is nearest to its rules. The
 * figures that speak of a ramp, and name no rule, are measured by it.
 */
export function minuteRuleOf(feeder: FeederConfig, zone: ZoneConfig | null): Rule {
  return (
    judgedRulesOf(feeder, zone).find(({ id }) => id === RAMP_LIMIT_RULE) ??
    minuteRule(zone ? rampLimitKw(rampRatingOf(zone)) : feederLimitKw(feeder))
  );
}

/** How much of the past a sample of the zone, or of the sum, is judged with. */
export function pastSecondsAt(feeder: FeederConfig, zone: ZoneConfig | null): number {
  const rules = [minuteRuleOf(feeder, zone), ...judgedRulesOf(feeder, zone)];
  return Math.max(...rules.map((rule) => pastSecondsOf(rule) + (rule.graceSeconds ?? 0)));
}

/** A trail for each of these zones, long enough for its own rules and for those on the sum. */
export function trailsOf(feeder: FeederConfig, zones: readonly ZoneConfig[]): ZoneTrail[] {
  const forSum = pastSecondsAt(feeder, null);
  return zones.map(
    (zone) => new ZoneTrail(feeder, zone, Math.max(pastSecondsAt(feeder, zone), forSum)),
  );
}

/** `trails` has the zone's among them, or for the sum every zone's. */
export function subjectOf(
  feeder: FeederConfig,
  zone: ZoneConfig | null,
  trails: readonly ZoneTrail[],
): Subject {
  return {
    trails: zone ? trails.filter((trail) => trail.zone === zone) : trails,
    isSum: zone === null,
    ratingKw: zone ? rampRatingOf(zone).pvKw : feederRatingKw(feeder),
    periodSeconds: feeder.detection.reportingSeconds,
  };
}

export function meterOf(rule: Rule, subject: Subject, power: Power = 'outputKw'): RuleMeter {
  return new (isExportRule(rule) ? ExportMeter : RampMeter)(rule, subject, power);
}
