import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { pageQueryShape } from './paging.js';

/** Where several apply, the first counts. */
export const VIOLATION_CAUSES = [
  'shadow',
  'stopped',
  'offline',
  'export',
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
  rule: z.string().describe('The id of the rule that was broken'),
  kind: z.string().describe("The rule's kind"),
  text: z
    .string()
    .describe('What the power did, as in "fell by 31 kW in a minute, against a limit of 20 kW"'),
  start: instantSchema.describe('What lists filter and sort by. It never changes'),
  end: instantSchema.nullable().describe('Null while it lasts'),
  seconds: z.number().describe('Spent over the limit'),
  worstRampKw: z.number().describe('The size of the worst move by the rule, or the largest export'),
  limitKw: z.number().describe('What the rule allowed in that direction, with any tolerance'),
  direction: z.enum(['up', 'down']).describe('Of the worst move. `up` for export'),
  cause: violationCauseSchema.describe('The likely one'),
});
export type ViolationView = z.infer<typeof violationViewSchema>;

export const violationQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  zone: idSchema.optional(),
  rule: idSchema.optional(),
  cause: violationCauseSchema.optional(),
  ...pageQueryShape,
});
export type ViolationQuery = z.infer<typeof violationQuerySchema>;
