import { z } from 'zod';
import { policySchema } from '../config/policy.js';
import { idSchema, instantSchema } from '../primitives.js';
import { ruleViewSchema } from './rules.js';

export const healthViewSchema = z.object({
  status: z.enum(['ok', 'degraded']),
  services: z.array(
    z.object({
      service: z.string(),
      ok: z.boolean(),
      failing: z.array(z.string()).describe('The names of the checks that fail'),
    }),
  ),
});
export type HealthView = z.infer<typeof healthViewSchema>;

export const feederViewSchema = z.object({
  id: idSchema,
  policy: policySchema,
  limitKw: z
    .number()
    .optional()
    .describe('Given where the ramp limit is on the sum of the zones: kW a minute'),
  rules: z.array(ruleViewSchema).describe('Those on the sum of the zones'),
  reportingSeconds: z.number(),
  intervalSeconds: z.number(),
  latestSampleAt: instantSchema.nullable(),
  decidedThrough: instantSchema.nullable().describe('How far control has followed the samples'),
  zones: z.array(
    z.object({
      id: idSchema,
      der: z.object({
        id: idSchema,
        pvKw: z.number(),
        batteryKw: z.number(),
        batteryKwh: z.number(),
        rampLimitPercentPerMinute: z.number().describe('The limit that is nearest to its rules'),
        rules: z.array(ruleViewSchema).describe('Those that the DER is judged by'),
        curtails: z.boolean().describe('Whether its PV may be limited'),
      }),
    }),
  ),
  zonesWithoutDer: z
    .array(z.object({ id: idSchema, pvKw: z.number().optional() }))
    .optional()
    .describe('Given where there are any. `zones` lists those that have a DER'),
});
export type FeederView = z.infer<typeof feederViewSchema>;
