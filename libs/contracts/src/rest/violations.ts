import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { pageQueryShape } from './paging.js';

/** Where several apply, the first counts. */
export const VIOLATION_CAUSES = [
  'shadow',
  'stopped',
  'offline',
  'empty',
  'full',
  'power',
  'late',
] as const;
export const violationCauseSchema = z.enum(VIOLATION_CAUSES);
export type ViolationCause = z.infer<typeof violationCauseSchema>;

export const violationViewSchema = z.object({
  id: z.string(),
  feeder: idSchema,
  zone: idSchema.nullable().describe("Null where the limit is on the feeder's sum"),
  start: instantSchema.describe('What lists filter and sort by. It never changes'),
  end: instantSchema.nullable().describe('Null while it lasts'),
  seconds: z.number().describe('Spent over the limit'),
  worstRampKw: z.number().describe('The largest difference from a minute earlier'),
  limitKw: z.number(),
  direction: z.enum(['up', 'down']).describe('Of the output, in the worst ramp'),
  cause: violationCauseSchema.describe('The likely one'),
});
export type ViolationView = z.infer<typeof violationViewSchema>;

export const violationQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  zone: idSchema.optional(),
  cause: violationCauseSchema.optional(),
  ...pageQueryShape,
});
export type ViolationQuery = z.infer<typeof violationQuerySchema>;
