import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { powerSchema } from './samples.js';

export const meterReadingSchema = z.object({
  time: instantSchema,
  pKw: powerSchema.describe('Positive into the zone'),
  qKvar: powerSchema,
});

const countSchema = z.int().min(0);

export const pmuFrameCountsSchema = z.object({
  received: countSchema.describe('Data frames that were decoded'),
  late: countSchema.describe('Came after their sample was made'),
  repeated: countSchema.describe('Had the time of an earlier frame'),
  absent: countSchema.describe('Were not there when their sample was made'),
  offGrid: countSchema.describe(
    'Were stamped between two reporting times, and taken as the nearer',
  ),
  badClock: countSchema.describe('Were stamped in the future or the distant past'),
  leapSecond: countSchema.describe('Belonged to a second that a leap second repeats'),
});
export type PmuFrameCounts = z.infer<typeof pmuFrameCountsSchema>;

export const pmuScreenCountsSchema = z.object({
  stat: countSchema.describe('STAT reported an error, test mode or filler'),
  timeQuality: countSchema.describe('The PMU reported a bad clock'),
  range: countSchema.describe('A value was missing or implausible'),
  flatLine: countSchema,
  spike: countSchema,
});
export type PmuScreenCounts = z.infer<typeof pmuScreenCountsSchema>;

export const pmuErrorCountsSchema = z.object({
  crc: countSchema.describe('Damaged frames'),
  sync: countSchema.describe('Runs of bytes that were no frame'),
  unconfigured: countSchema.describe('Data frames that came without a current configuration'),
  size: countSchema.describe('Data frames that did not fit the configuration'),
  malformed: countSchema.describe('Configurations that could not be read'),
  connection: countSchema.describe('Links that failed or were lost'),
});
export type PmuErrorCounts = z.infer<typeof pmuErrorCountsSchema>;

const signalSchema = z.number().nullable();

export const pmuSignalsSchema = z.object({
  time: instantSchema,
  stations: z.array(
    z.object({
      name: z.string(),
      frequencyHz: signalSchema,
      phasors: z.array(
        z.object({
          name: z.string(),
          kind: z.enum(['voltage', 'current']),
          magnitude: signalSchema.describe('RMS volts or amperes, as the PMU sent them'),
          angleDeg: signalSchema,
        }),
      ),
    }),
  ),
});
export type PmuSignals = z.infer<typeof pmuSignalsSchema>;

export const pmuHealthSchema = z.object({
  pmu: idSchema,
  connection: z.enum(['connecting', 'streaming', 'silent', 'disconnected']),
  lastGoodFrameAt: instantSchema.nullable().describe('The stamp of the last frame that was used'),
  problem: z.string().nullable().describe('Why data is not being used'),
  configuredRateHz: z.number().nullable().describe('Frames a second, by its configuration'),
  rateHz: z.number().nullable().describe('Frames a second that came, over about ten seconds'),
  completeness: z.number().min(0).max(1).nullable().describe('The share in time, over the same'),
  latencyMs: z.number().nullable().describe('The mean time from stamp to arrival, over the same'),
  frames: pmuFrameCountsSchema.describe('Since the service started'),
  screened: pmuScreenCountsSchema.describe('Frames refused by screening, once for each line'),
  errors: pmuErrorCountsSchema,
  signals: pmuSignalsSchema.optional().describe('Its latest frame, unscreened, while it streams'),
});
export type PmuHealth = z.infer<typeof pmuHealthSchema>;
