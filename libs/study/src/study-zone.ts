import { type DerConfig, keptRulesOf, RAMP_LIMIT_RULE, rulesOf } from '@sunkeel/contracts';
import type { Rule } from '@sunkeel/rules';
import type { Scenario, StudyZone } from './scenario.js';

/** The zone's DER, less what the zone lacks. */
export function actingDer({ der, without }: StudyZone): DerConfig {
  if (!without) return der;
  const curtailment = without === 'gateway' ? undefined : der.curtailment;
  return { ...der, batteryKw: 0, batteryKwh: 0, curtailment };
}

/** The rules that the zone must keep by itself. Under a feeder's limit there may be none. */
export function ownRulesOf(scenario: Scenario, { der }: StudyZone): Rule[] {
  return keptRulesOf(scenario, der).always;
}

/** Whether the study has more to keep than one ramp limit. Only then does it report each rule. */
export function hasRules(scenario: Scenario): boolean {
  return scenario.zones.some((zone) =>
    ownRulesOf(scenario, zone).some(({ id }) => id !== RAMP_LIMIT_RULE),
  );
}

/** Where a feeder's limit is the only rule, each zone's figures are held against its share of it. */
export function reportedRulesOf(scenario: Scenario, zone: StudyZone): Rule[] {
  return hasRules(scenario) ? ownRulesOf(scenario, zone) : rulesOf(zone.der);
}
