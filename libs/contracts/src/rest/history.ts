import { z } from 'zod';
import { policySchema } from '../config/policy.js';
import {
  eventCauseSchema,
  eventDirectionSchema,
  similaritySchema,
  zoneIntervalFeaturesSchema,
} from '../pipeline.js';
import { idSchema, instantSchema } from '../primitives.js';
import { pageQueryShape } from './paging.js';

const scoreQuerySchema = z.coerce.number<number>().min(0).max(1).optional();

export const eventQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  zone: idSchema.optional(),
  cause: eventCauseSchema.optional(),
  minScore: scoreQuerySchema,
  maxScore: scoreQuerySchema,
  minSizeKw: z.coerce
    .number<number>()
    .min(0)
    .optional()
    .describe('Leaves out those of unknown size'),
  ...pageQueryShape,
});
export type EventQuery = z.infer<typeof eventQuerySchema>;

export const eventViewSchema = z.object({
  id: z.string(),
  feeder: idSchema,
  zone: idSchema,
  policy: policySchema,
  time: instantSchema.describe('What lists filter and sort by. It never changes'),
  start: instantSchema,
  peak: instantSchema,
  end: instantSchema.nullable().describe('Null while the event is open'),
  detectedAt: instantSchema,
  score: z.number().describe('From 0 to 1'),
  sizeKw: z.number().nullable(),
  direction: eventDirectionSchema.nullable().describe("Of the DER's output"),
  cause: eventCauseSchema.describe('Only `der` events drive control'),
});
export type EventView = z.infer<typeof eventViewSchema>;

export const eventDetailSchema = eventViewSchema.extend({
  interval: z
    .object({
      start: instantSchema,
      reportingSeconds: z.number(),
      scores: z.array(z.number()).describe("The zone's ST-LOP, a value for each sample"),
      signature: z.array(z.number()).describe("The zone's signature, a value for each sample"),
      similarity: z.array(z.object({ zone: idSchema, degree: z.number() })),
    })
    .nullable()
    .describe("The interval that holds the event's time; null until it has ended"),
});
export type EventDetail = z.infer<typeof eventDetailSchema>;

export const intervalQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  ...pageQueryShape,
});
export type IntervalQuery = z.infer<typeof intervalQuerySchema>;

export const intervalViewSchema = z.object({
  feeder: idSchema,
  policy: policySchema,
  start: instantSchema,
  end: instantSchema,
  zones: z.array(zoneIntervalFeaturesSchema),
  similarity: z.array(similaritySchema),
});
export type IntervalView = z.infer<typeof intervalViewSchema>;

export const powerQuerySchema = z.strictObject(pageQueryShape);

export const gridAlarmQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  ...pageQueryShape,
});
export type GridAlarmQuery = z.infer<typeof gridAlarmQuerySchema>;

export const gridAlarmViewSchema = z.object({
  id: z.string(),
  feeder: idSchema,
  zone: idSchema.nullable(),
  start: instantSchema,
  end: instantSchema,
  source: z.string(),
  text: z.string(),
});
export type GridAlarmView = z.infer<typeof gridAlarmViewSchema>;
