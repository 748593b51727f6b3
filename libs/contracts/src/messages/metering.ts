import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { powerSchema } from './samples.js';

export const meterReadingSchema = z.object({
  time: instantSchema,
  pKw: powerSchema.describe('Positive into the zone'),
  qKvar: powerSchema,
});
export type MeterReading = z.infer<typeof meterReadingSchema>;

export const pmuHealthSchema = z.object({
  pmu: idSchema,
  connection: z.enum(['connecting', 'streaming', 'silent', 'disconnected']),
  lastGoodFrameAt: instantSchema.nullable(),
});
export type PmuHealth = z.infer<typeof pmuHealthSchema>;
