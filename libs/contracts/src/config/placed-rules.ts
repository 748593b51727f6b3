import { conflictsOf, inKw, type Means, type Rule, scaled } from '@sunkeel/rules';
import type { DerConfig } from './der.js';
import {
  minuteRule,
  nearestMinuteLimitKw,
  OWN_RAMP_LIMIT_RULE,
  RAMP_LIMIT_RULE,
  rampLimitKw,
  rulesOf,
} from './rules.js';
import { type FeederConfig, hasDer, pvRatingKw, rampRatingOf, type Rated } from './site.js';

/** The keys of a feeder that say what the rules on its sum are. */
export interface RuledFeeder extends Pick<
  FeederConfig,
  'limitAt' | 'rampLimitKwPerMinute' | 'rules'
> {
  zones: readonly Rated[];
}

/** The rules that one gateway keeps. */
export interface KeptRules {
  always: Rule[];
  /** Kept as well while the DER has no target: its part of what the feeder's sum must keep. */
  withoutTarget: Rule[];
}

export function feederRatingKw({ zones }: RuledFeeder): number {
  return zones.reduce((sum, zone) => sum + pvRatingKw(zone), 0);
}

/** The rules on the sum of a feeder's zones, in kW. They hold only with `limitAt: feeder`. */
export function feederRulesOf(feeder: RuledFeeder): Rule[] {
  const { zones, rules, rampLimitKwPerMinute } = feeder;
  const rated = zones.filter((zone) => pvRatingKw(zone) > 0);
  const addedKw = rated.reduce((sum, zone) => sum + rampLimitKw(rampRatingOf(zone)), 0);
  const limitKw = rampLimitKwPerMinute ?? (rules ? undefined : addedKw);
  const listed = (rules ?? []).map((rule) => inKw(rule, feederRatingKw(feeder)));
  return limitKw === undefined ? listed : [minuteRule(limitKw), ...listed];
}

/** The most that the sum of a feeder's zones may move in each minute of a long ramp. */
export function feederLimitKw(feeder: RuledFeeder): number {
  return nearestMinuteLimitKw(feederRulesOf(feeder), feederRatingKw(feeder));
}

/** A DER is judged by the rules that it keeps `always`. */
export function keptRulesOf(feeder: RuledFeeder, der: DerConfig): KeptRules {
  const own = rulesOf(der);
  if (feeder.limitAt !== 'feeder') return { always: own, withoutTarget: [] };
  const always = own.filter(({ id }) => id !== RAMP_LIMIT_RULE);
  const percent = der.ownRampLimitPercentPerMinute;
  if (percent) always.push(minuteRule((der.pvKw * percent) / 100, OWN_RAMP_LIMIT_RULE));
  if (!feeder.rules) return { always, withoutTarget: [minuteRule(rampLimitKw(der))] };
  const share = der.pvKw / feederRatingKw(feeder);
  return { always, withoutTarget: feederRulesOf(feeder).map((rule) => scaled(rule, share)) };
}

/** What these zones together have to keep their rules with. */
export function meansOf(zones: readonly Rated[]): Means {
  const ders = zones.filter(hasDer).map(({ der }) => der);
  return {
    pvKw: feederRatingKw({ zones }),
    batteryKw: ders.reduce((sum, der) => sum + der.batteryKw, 0),
    curtails: ders.some((der) => der.curtailment),
  };
}

/** Says which of a DER's listed rules contradict each other or its ratings. */
export function derRuleWarnings(der: DerConfig): string[] {
  if (!der.rules) return [];
  const means = { ...der, curtails: der.curtailment !== undefined };
  return conflictsOf(rulesOf(der), means).map((text) => `DER ${der.id}: ${text}`);
}

/** The same for a feeder and all its DERs. */
export function ruleWarnings(feeder: FeederConfig): string[] {
  const ders = feeder.zones.filter(hasDer).map(({ der }) => der);
  const means = meansOf(feeder.zones);
  const onSum = feeder.rules ? conflictsOf(feederRulesOf(feeder), means) : [];
  return [...onSum.map((text) => `Feeder ${feeder.id}: ${text}`), ...ders.flatMap(derRuleWarnings)];
}
