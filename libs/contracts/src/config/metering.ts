import { z } from 'zod';
import { idSchema } from '../primitives.js';

/** One C37.118 stream: a PMU, or a concentrator that carries several. */
export const pmuSchema = z.strictObject({
  id: idSchema,
  transport: z.enum(['tcp']).default('tcp'),
  host: z.string().min(1),
  port: z.int().min(1).max(65_535).default(4712),
  idcode: z.int().min(1).max(65_534).describe("The stream's IDCODE"),
});
export type PmuConfig = z.infer<typeof pmuSchema>;

const channelsSchema = z
  .array(z.string().min(1))
  .describe('Phasor names: three phases, or one positive-sequence phasor');

export const lineSchema = z.strictObject({
  pmu: idSchema,
  voltage: channelsSchema,
  current: channelsSchema,
});
export type LineConfig = z.infer<typeof lineSchema>;

/** The keys of a zone that say where its power is measured. */
export const zoneMeteringShape = {
  lines: z.array(lineSchema).min(1).describe('The metered lines that bound the zone'),
};

export const concentrationSchema = z.strictObject({
  waitSeconds: z
    .number()
    .positive()
    .max(5)
    .default(1)
    .describe("How long after a sample's end its frames may still arrive"),
});
export type ConcentrationSettings = z.infer<typeof concentrationSchema>;
