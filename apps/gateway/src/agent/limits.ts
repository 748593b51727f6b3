import { isDeepStrictEqual } from 'node:util';
import {
  type DerConfig,
  GATEWAY_RULE_PREFIX,
  type Limits,
  minuteRule,
  RAMP_LIMIT_RULE,
  rulesIn,
} from '@sunkeel/contracts';
import { inKw, type Rule } from '@sunkeel/rules';

/** What a gateway's own file, or its copy of the site file, says beside the centre. */
export interface OwnSettings {
  limits: Partial<Limits>;
  /** Given for a gateway's own file, whose devices are known better there than at the centre. */
  der?: Pick<DerConfig, 'rules' | 'response' | 'curtailment'>;
}

/** The centre's limits, tightened where the gateway's own file is stricter. */
export function tightened(centre: Limits, own: Partial<Limits>): Limits {
  const least = (key: 'batteryKw' | 'maxSoc' | 'rampLimitPercentPerMinute'): number =>
    Math.min(centre[key], own[key] ?? Infinity);
  return {
    ...centre,
    batteryKw: least('batteryKw'),
    minSoc: Math.max(centre.minSoc, own.minSoc ?? 0),
    maxSoc: least('maxSoc'),
    rampLimitPercentPerMinute: least('rampLimitPercentPerMinute'),
  };
}

/**
 * The limits that the gateway applies and reports. Its own rules hold beside the centre's, under a
 * target too. A rule that it does not know is left out, so that the centre sees that.
 */
export function appliedLimits(centre: Limits, own: OwnSettings): Limits {
  const limits = tightened(centre, own.limits);
  const { always, withoutTarget } = rulesIn(limits);
  const added = ownRules(own, centre.pvKw)
    .filter((rule) => !always.some((kept) => isDeepStrictEqual(kept, rule)))
    // Where the limit per minute is the only rule, the stricter of the two has been taken already.
    .filter(({ id }) => id !== RAMP_LIMIT_RULE || centre.rules || centre.limitAt)
    .map((rule) => ({ ...rule, id: GATEWAY_RULE_PREFIX + rule.id }));
  const response = { ...own.limits.response, ...centre.response, ...own.der?.response };
  // A copy of the site file keeps its curtailment only for rules that the centre does not have.
  const copied = added.length > 0 ? own.limits.curtailment : undefined;
  const curtailment = own.der?.curtailment ?? centre.curtailment ?? copied;
  const hasRules = centre.rules !== undefined || added.length > 0;
  return {
    ...limits,
    ...(hasRules && { rules: [...always, ...added] }),
    ...(hasRules && centre.limitAt && { rulesWithoutTarget: withoutTarget }),
    ...(Object.keys(response).length > 0 && { response }),
    ...(curtailment && { curtailment }),
  };
}

function ownRules({ limits, der }: OwnSettings, pvKw: number): Rule[] {
  if (limits.rules) return rulesIn(limits as Limits).always;
  const listed = (der?.rules ?? []).map((rule) => inKw(rule, pvKw));
  // In a copy of a site file with the limit on the feeder's sum, it holds only without a target.
  const percent = limits.limitAt ? undefined : limits.rampLimitPercentPerMinute;
  return percent === undefined ? listed : [minuteRule((pvKw * percent) / 100), ...listed];
}
