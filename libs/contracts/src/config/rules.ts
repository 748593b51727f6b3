import { z } from 'zod';
import {
  inKw,
  isExportRule,
  perMinute,
  type Rule,
  type WrittenRule,
  writtenRuleSchema,
} from '@sunkeel/rules';
import { idSchema } from '../primitives.js';

/** The rule that `rampLimitPercentPerMinute` and `rampLimitKwPerMinute` stand for. Violations that 0.2 stored have this id. */
export const RAMP_LIMIT_RULE = 'ramp-limit';
/** The rule that `ownRampLimitPercentPerMinute` stands for. */
export const OWN_RAMP_LIMIT_RULE = 'own-ramp-limit';
/** A gateway reports its own rules under this prefix, so that they cannot pass for the centre's. */
export const GATEWAY_RULE_PREFIX = 'gateway.';
export const DEFAULT_RAMP_LIMIT_PERCENT = 10;
const MOST_RULES = 16;

export const writtenRulesSchema = z
  .array(writtenRuleSchema(idSchema.describe('Names the rule in violations, alarms and reports')))
  .min(1)
  .max(MOST_RULES)
  .superRefine((rules, context) => {
    for (const [n, { id }] of rules.entries()) {
      const problem = (message: string): void =>
        context.addIssue({ code: 'custom', path: [n, 'id'], message });
      if (rules.findIndex((rule) => rule.id === id) < n) problem(`another rule has the id "${id}"`);
      if (id.startsWith(GATEWAY_RULE_PREFIX))
        problem(`must not start with "${GATEWAY_RULE_PREFIX}"`);
      if (id === RAMP_LIMIT_RULE || id === OWN_RAMP_LIMIT_RULE) {
        problem(`"${id}" is the id of the rule that a limit per minute stands for`);
      }
    }
  });

/** A rule in a message or over REST. It is open, so that a later version's kinds break no reader. */
export const sentRuleSchema = z
  .looseObject({ id: z.string(), kind: z.string() })
  .describe('A rule as in the site file, with every power in kW');
export type SentRule = z.infer<typeof sentRuleSchema>;

/** The keys of a DER that say what its rules are. */
export interface Ruled {
  pvKw: number;
  rampLimitPercentPerMinute?: number;
  rules?: WrittenRule[];
}

/** One symmetric limit on the change from a minute earlier. */
export function minuteRule(limitKw: number, id = RAMP_LIMIT_RULE): Rule {
  return { id, kind: 'change', spanSeconds: 60, upKw: limitKw, downKw: limitKw };
}

/** A DER's rules in kW, where no feeder's rules stand in for its ramp limit. */
export function rulesOf({ pvKw, rampLimitPercentPerMinute: given, rules }: Ruled): Rule[] {
  const percent = given ?? (rules ? undefined : DEFAULT_RAMP_LIMIT_PERCENT);
  const listed = (rules ?? []).map((rule) => inKw(rule, pvKw));
  return percent === undefined ? listed : [minuteRule((pvKw * percent) / 100), ...listed];
}

export function hasExportRule(der: Ruled): boolean {
  return rulesOf(der).some(isExportRule);
}

/**
 * The limit per minute that is nearest to these rules: the slowest ramp that they ask for. Events
 * are sized by it, batteries are ramped out at it, and gateways that know no rules keep it.
 */
export function nearestMinuteLimitKw(rules: readonly Rule[], ratingKw: number): number {
  const { upKw, downKw } = perMinute(rules, ratingKw);
  const limitKw = Math.min(upKw, downKw);
  return limitKw < Infinity ? limitKw : (ratingKw * DEFAULT_RAMP_LIMIT_PERCENT) / 100;
}

/** The most that a DER's output may move in each minute of a long ramp. */
export function rampLimitKw(der: Ruled): number {
  return nearestMinuteLimitKw(rulesOf(der), der.pvKw);
}

/** `rampLimitKw`, in percent of the PV rating. */
export function minuteLimitPercent(der: Ruled): number {
  if (!der.rules) return der.rampLimitPercentPerMinute ?? DEFAULT_RAMP_LIMIT_PERCENT;
  return Number(((100 * rampLimitKw(der)) / der.pvKw).toPrecision(12));
}
