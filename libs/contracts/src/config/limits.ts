import { z } from 'zod';
import { knownRule, type Rule } from '@sunkeel/rules';
import { type DerConfig, derSchema } from './der.js';
import { type KeptRules, keptRulesOf } from './placed-rules.js';
import { policySchema } from './policy.js';
import { minuteLimitPercent, minuteRule, sentRuleSchema, type SentRule } from './rules.js';
import type { DerPlace } from './site.js';

const { shape } = derSchema;

/** What the centre's site file says of a DER. It travels with each command. */
export const limitsSchema = z.object({
  policy: policySchema,
  limitAt: z
    .literal('feeder')
    .optional()
    .describe('Given where the gateway is to follow output targets'),
  pvKw: shape.pvKw,
  batteryKw: shape.batteryKw.unwrap(),
  batteryKwh: shape.batteryKwh.unwrap(),
  minSoc: shape.minSoc.unwrap(),
  maxSoc: shape.maxSoc.unwrap(),
  efficiency: shape.efficiency.unwrap(),
  rampLimitPercentPerMinute: shape.rampLimitPercentPerMinute.unwrap(),
  fallbackWindowSeconds: shape.fallbackWindowSeconds.unwrap(),
  rules: z
    .array(sentRuleSchema)
    .optional()
    .describe(
      'To be kept at all times. With this key, `rampLimitPercentPerMinute` is only for gateways that know no rules',
    ),
  rulesWithoutTarget: z
    .array(sentRuleSchema)
    .optional()
    .describe('To be kept as well, while the gateway has no output target'),
  curtailment: z
    .object(shape.curtailment.unwrap().shape)
    .optional()
    .describe('Given where the gateway may limit the PV'),
  response: z.object(shape.response.unwrap().shape).optional(),
});
export type Limits = z.infer<typeof limitsSchema>;

export function limitsOf({ feeder, zone: { der } }: DerPlace): Limits {
  const { rules, ownRampLimitPercentPerMinute, ...others } = der;
  const { always, withoutTarget } = keptRulesOf(feeder, der);
  const onSum = feeder.limitAt === 'feeder';
  // Without these keys, the limit per minute says it all, and every version's gateway keeps it.
  const needsRules = rules || feeder.rules || ownRampLimitPercentPerMinute;
  return limitsSchema.parse({
    ...others,
    policy: feeder.policy,
    rampLimitPercentPerMinute: minuteLimitPercent(
      feeder.rules ? { pvKw: der.pvKw, rules: [...always, ...withoutTarget] } : der,
    ),
    ...(onSum && { limitAt: 'feeder' }),
    ...(needsRules && { rules: always }),
    ...(needsRules && onSum && { rulesWithoutTarget: withoutTarget }),
  });
}

/** The rules that these limits ask for, without those that this version does not know. */
export function rulesIn(limits: Limits): KeptRules {
  const known = (rules: SentRule[] = []): Rule[] => rules.flatMap((rule) => knownRule(rule) ?? []);
  if (limits.rules) {
    return { always: known(limits.rules), withoutTarget: known(limits.rulesWithoutTarget) };
  }
  const minute = [minuteRule((limits.pvKw * limits.rampLimitPercentPerMinute) / 100)];
  return limits.limitAt === 'feeder'
    ? { always: [], withoutTarget: minute }
    : { always: minute, withoutTarget: [] };
}

/** The DER with the ratings and charge limits of `limits`. Its rules are left as they are. */
export function withLimits(der: DerConfig, limits: Partial<Limits>): DerConfig {
  return { ...der, ...limits, rules: der.rules };
}
