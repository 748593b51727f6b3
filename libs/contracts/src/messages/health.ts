import { z } from 'zod';
import { instantSchema } from '../primitives.js';

export const checkResultSchema = z.object({
  name: z.string(),
  ok: z.boolean(),
  detail: z.string().optional().describe('What is wrong'),
});
export type CheckResult = z.infer<typeof checkResultSchema>;

export const serviceHealthSchema = z.object({
  service: z.string(),
  instance: z.string(),
  time: instantSchema.optional().describe("By the service's own clock, in its heartbeat"),
  ok: z.boolean(),
  checks: z.array(checkResultSchema),
  counters: z.record(z.string(), z.number()).describe('Totals since the service started'),
});
export type ServiceHealth = z.infer<typeof serviceHealthSchema>;
