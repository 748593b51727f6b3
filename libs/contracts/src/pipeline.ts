import { z } from 'zod';
import type { DerConfig } from './config/der.js';
import {
  type ControlSettings,
  type DetectionSettings,
  type Policy,
  policySchema,
} from './config/policy.js';
import { idSchema } from './primitives.js';

/** The part of a feeder's configuration that detection and control read. */
export interface FeederPolicy {
  policy: Policy;
  detection: DetectionSettings;
  control: ControlSettings;
  zones: readonly { id: string; der?: DerConfig; pvKw?: number }[];
}

/** `der` events drive control. The others are kept and labelled. */
export const eventCauseSchema = z.enum(['der', 'load', 'fault', 'alarm']);
export type EventCause = z.infer<typeof eventCauseSchema>;

/** Of the DER's output: a cloud's arrival is `down`. */
export const eventDirectionSchema = z.enum(['up', 'down']);
export type EventDirection = z.infer<typeof eventDirectionSchema>;

/** An event as known so far. A later report may revise it, and then replaces it whole. */
export const zoneEventSchema = z.object({
  zone: idSchema,
  /** With feeder and zone, the event's identity. It never changes. */
  keyMs: z.int(),
  startMs: z.int(),
  peakMs: z.int(),
  /** The end of its last sample. Null while the event is open. */
  endMs: z.int().nullable(),
  detectedAtMs: z.int(),
  score: z.number().min(0).max(1),
  /** Null when it was not measured. */
  sizeKw: z.number().nullable(),
  direction: eventDirectionSchema.nullable(),
  cause: eventCauseSchema,
});
export type ZoneEvent = z.infer<typeof zoneEventSchema>;

export const intervalStatusSchema = z.enum(['analysed', 'insufficient']);

export const intervalDetectionSchema = z.object({
  /** The policy that found its events. Without it, the feeder's present one. */
  policy: policySchema.optional(),
  startMs: z.int(),
  endMs: z.int(),
  zones: z.array(
    z.object({
      zone: idSchema,
      status: intervalStatusSchema,
      coverage: z.number(),
      /** ST-LOP of each sample, 0 where it is missing. Empty when the zone has no event. */
      scores: z.array(z.number()),
      events: z.array(zoneEventSchema),
    }),
  ),
});
export type IntervalDetection = z.infer<typeof intervalDetectionSchema>;

/** What a feeder's detector has found since its previous report. */
export const detectorReportSchema = z.object({
  /** Event time up to which the feeder has been examined: the end of the latest sample. */
  throughMs: z.int(),
  /** Events that opened, changed or ended, and do not wait for the interval. */
  events: z.array(zoneEventSchema),
  /** The interval that ends at `throughMs`, if one does. */
  interval: intervalDetectionSchema.nullable(),
});
export type DetectorReport = z.infer<typeof detectorReportSchema>;

export const zoneIntervalFeaturesSchema = z.object({
  zone: idSchema,
  status: intervalStatusSchema.describe('`insufficient`: too little data to analyse'),
  coverage: z.number().describe('The share of samples present'),
  eventCount: z.int().describe('The DER events that overlap the interval'),
  meanDurationSeconds: z.number().describe('Seyedi 2019, equation 19'),
});
export type ZoneIntervalFeatures = z.infer<typeof zoneIntervalFeaturesSchema>;

export const similaritySchema = z.object({
  zones: z.tuple([idSchema, idSchema]),
  degree: z.number().describe('Γ of Seyedi 2019, equation 20'),
});
export type Similarity = z.infer<typeof similaritySchema>;

/** A zone's ST-LOP and signature sequences over one interval, a value for each sample. */
export interface ZoneTrace {
  zone: string;
  scores: number[];
  signature: number[];
}

/** What the estimator makes of one detection interval. */
export interface IntervalFeatures {
  startMs: number;
  endMs: number;
  zones: ZoneIntervalFeatures[];
  /** One entry for each pair of zones. */
  similarity: Similarity[];
  /** For the zones that have events. */
  traces: ZoneTrace[];
}

/** What the estimator makes of one detector report: all that the controller is told. */
export interface Estimate {
  /** Event time up to which the feeder has been examined. */
  throughMs: number;
  /** Events that opened, changed or ended since the previous estimate. */
  events: ZoneEvent[];
  interval: IntervalFeatures | null;
}
