import { z } from 'zod';
import { derSchema, idSchema } from '@sunkeel/contracts';

/** YAML reads the bus 76 as a number. */
export const nameSchema = z
  .union([z.string().min(1), z.int()], 'must be a name from the feeder')
  .transform((name) => String(name).toLowerCase());

const lineSchema = z.union(
  [nameSchema, z.tuple([nameSchema, nameSchema])],
  "must be a line's name, or its two buses in a list",
);
export type LineName = z.output<typeof lineSchema>;

export const pmuPlaceSchema = z.strictObject({ id: idSchema, line: lineSchema });

const zoneSchema = z.strictObject({
  id: idSchema,
  line: lineSchema,
  pmu: idSchema.optional(),
  der: z
    .strictObject({
      ...derSchema.shape,
      bus: nameSchema,
      // Left out, these come from the feeder or the PV rating, and are not a deployment's 0.
      batteryKw: z.number().positive(),
      batteryKwh: z.number().positive(),
    })
    .omit({ sunspec: true, inverters: true })
    .partial({ id: true, bus: true, pvKw: true, batteryKw: true, batteryKwh: true })
    .prefault({}),
  load: z.strictObject({ rangeKw: z.number().min(0), rangeKvar: z.number().min(0) }).optional(),
});
export type ZonePlace = z.output<typeof zoneSchema>;

/** A twin's site file: where the zones, DERs and PMUs are on a feeder. */
export const placementSchema = z.strictObject({
  version: z.literal(1).default(1),
  zones: z.array(zoneSchema).min(1),
  pmus: z.array(pmuPlaceSchema).default([]),
});
export type Placement = z.input<typeof placementSchema>;
