import { z } from 'zod';
import { derSchema } from './der.js';
import { policySchema } from './policy.js';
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
});
export type Limits = z.infer<typeof limitsSchema>;

export function limitsOf({ feeder, zone }: DerPlace): Limits {
  return limitsSchema.parse({
    ...zone.der,
    policy: feeder.policy,
    ...(feeder.limitAt === 'feeder' && { limitAt: 'feeder' }),
  });
}
