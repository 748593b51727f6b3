import {
  type FeederConfig,
  feederLimitKw,
  feederRatingKw,
  minuteRule,
  rampLimitKw,
  rampRatingOf,
  type ZoneConfig,
} from '@sunkeel/contracts';
import type { Rule } from '@sunkeel/rules';
import { pastSecondsOf, type Subject } from './rule-meter.js';
import { ZoneTrail } from './zone-trail.js';

/** The limit per minute that is nearest to the rules of a zone, or with null of the feeder's sum. */
export function nearestMinuteRule(feeder: FeederConfig, zone: ZoneConfig | null): Rule {
  return minuteRule(zone ? rampLimitKw(rampRatingOf(zone)) : feederLimitKw(feeder));
}

export function trailOf(feeder: FeederConfig, zone: ZoneConfig): ZoneTrail {
  return new ZoneTrail(feeder, zone, pastSecondsOf(nearestMinuteRule(feeder, zone)));
}

export function zoneSubject({ detection }: FeederConfig, trail: ZoneTrail): Subject {
  const ratingKw = rampRatingOf(trail.zone).pvKw;
  return { trails: [trail], isSum: false, ratingKw, periodSeconds: detection.reportingSeconds };
}

export function sumSubject(feeder: FeederConfig, trails: readonly ZoneTrail[]): Subject {
  const periodSeconds = feeder.detection.reportingSeconds;
  return { trails, isSum: true, ratingKw: feederRatingKw(feeder), periodSeconds };
}
