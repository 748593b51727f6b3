import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';

/** Samples are stored as whole watts in 32 bits. */
export const MAX_POWER_KW = 2_000_000;

export const powerSchema = z.number().min(-MAX_POWER_KW).max(MAX_POWER_KW);

/**
 * `bridged`: a short gap or a spike was filled in. `missing`: the power is unknown, never zero.
 * `late`: it is kept, but detection had gone on without it.
 */
export const sampleQualitySchema = z.enum(['good', 'bridged', 'missing', 'late']);
export type SampleQuality = z.infer<typeof sampleQualitySchema>;

/** The longest that samples repeat a gateway's last telemetry. After that its values are null. */
export const TELEMETRY_HOLD_MS = 5000;

/**
 * `held`: no telemetry came in time, and the values repeat an earlier second's. The others are what
 * the gateway said bound the DER's output. The position in this list is what is stored.
 */
export const DER_STATUSES = [
  'held',
  'stopped',
  'fault',
  'power-limit',
  'charge-limit',
  'export-limit',
] as const;
export type DerStatus = (typeof DER_STATUSES)[number];

export const zoneSampleSchema = z.object({
  time: instantSchema.describe('The start of the reporting period that the sample averages'),
  quality: sampleQualitySchema,
  pKw: powerSchema.nullable().describe('Positive into the zone'),
  qKvar: powerSchema.nullable(),
  batteryKw: powerSchema.nullable().describe('From telemetry; positive when discharging'),
  pvKw: powerSchema.nullable().describe('From telemetry'),
  soc: z.number().min(0).max(1).nullable().describe('From telemetry'),
  windowSeconds: z.int().nullable().describe('From telemetry'),
  derStatus: z
    .enum(DER_STATUSES)
    .optional()
    .describe(
      "`held`: the telemetry is an earlier second's. Otherwise what bound the DER, if anything",
    ),
  exportKw: powerSchema
    .nullable()
    .optional()
    .describe('From telemetry, where the DER has a meter; null when unknown'),
  pvLimitKw: powerSchema
    .nullable()
    .optional()
    .describe('From telemetry, where the PV may be limited; null for no limit'),
  curtailedKw: powerSchema
    .nullable()
    .optional()
    .describe('Estimated by the gateway. Given with `pvLimitKw`; null when unknown'),
});

export const zoneSampleMessageSchema = zoneSampleSchema.extend({
  feeder: idSchema,
  zone: idSchema,
});
export type ZoneSampleMessage = z.infer<typeof zoneSampleMessageSchema>;

/** Samples of one feeder on their way from the pdc to the detector, in order of time. */
export const sampleBatchSchema = z.object({
  samples: z.array(zoneSampleMessageSchema.omit({ time: true }).extend({ timeMs: z.int() })),
});

/** A zone's sample inside the services, where time is Unix milliseconds. */
export type ZoneSample = Omit<ZoneSampleMessage, 'time'> & { timeMs: number };
