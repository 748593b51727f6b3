import { z } from 'zod';
import { idSchema, instantSchema, textSchema } from '../primitives.js';
import { reasonShape } from '../rest/control.js';
import { pageQueryShape } from '../rest/paging.js';
import type { EventDetails, FindingDetails } from './details.js';
import { type MethodName, methodNameSchema } from './methods.js';
import { evidenceSchema } from './plots.js';
import { type Severity, severitySchema } from './severity.js';

/** What a method says, live or of a recording. Times are seconds on the axis of its signals. */
export type Finding<Name extends MethodName = MethodName> = {
  [Each in Name]: FindingOf<Each>;
}[Name];

interface FindingOf<Name extends MethodName> {
  method: Name;
  /** From content, and unique in its watch. A later finding with this key revises this one. */
  key: string;
  kind: string;
  severity: Severity;
  channel: string;
  /** A revision never changes it. */
  startSeconds: number;
  /** Null while it lasts. */
  endSeconds: number | null;
  /** One sentence for people. */
  summary: string;
  /** The method's own fields, as JSON. */
  details: FindingDetails<Name>;
  /** A revision without it keeps the earlier evidence. */
  evidence?: z.infer<typeof evidenceSchema>;
}

export const findingViewSchema = z.object({
  id: z.string(),
  feeder: idSchema,
  watch: idSchema,
  method: methodNameSchema,
  kind: z.string(),
  severity: severitySchema.nullable().default(null).describe('Null if version 0.1 stored it'),
  channel: z.string().describe('`terminal/channel`, where it shows most strongly'),
  start: instantSchema.describe('What lists filter and sort by. It never changes'),
  end: instantSchema.nullable().describe('Null while it lasts'),
  detectedAt: instantSchema,
  revisedAt: instantSchema,
  summary: z.string(),
  details: z.record(z.string(), z.unknown()).describe("The method's own fields"),
});
export type FindingView = z.infer<typeof findingViewSchema>;

const correctedClassSchema = z.enum(['upstream', 'customer', 'between']);

export const correctionBodySchema = z.strictObject({ class: correctedClassSchema, ...reasonShape });
export type CorrectionBody = z.infer<typeof correctionBodySchema>;

/** A finding as the record holds it: what its method said, and what an operator says. */
export const findingEntrySchema = findingViewSchema.extend({
  correction: z
    .object({ class: correctedClassSchema, by: z.string(), at: instantSchema })
    .nullable()
    .default(null)
    .describe("An operator's class for a disturbance. `details` and `summary` keep the model's"),
});
export type FindingEntry = z.infer<typeof findingEntrySchema>;

export const findingDetailSchema = findingEntrySchema.extend(evidenceSchema.shape);
export type FindingDetail = z.infer<typeof findingDetailSchema>;

export const findingQuerySchema = z.strictObject({
  feeder: idSchema.optional(),
  watch: idSchema.optional(),
  method: methodNameSchema.optional(),
  kind: textSchema(64).optional(),
  channel: textSchema(128).optional(),
  minSeverity: severitySchema.optional().describe('A finding with no severity counts as `info`'),
  state: z.enum(['lasting', 'ended']).optional(),
  ...pageQueryShape,
});
export type FindingQuery = z.infer<typeof findingQuerySchema>;

export const watchViewSchema = z.object({
  id: idSchema,
  method: methodNameSchema,
  channels: z.array(z.string()),
  analysedThrough: instantSchema.nullable().describe('Null before its first step'),
});
export type WatchView = z.infer<typeof watchViewSchema>;

/** The fields of an event's `details` that hold the model's answer. */
export type Classification = Partial<Pick<EventDetails, 'class' | 'model'>>;
