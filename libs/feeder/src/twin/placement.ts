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

export const pmuPlaceSchema = z.strictObject({
  id: idSchema.describe("The PMU's name"),
  line: lineSchema.describe(
    "Its line, by name or as a list of the line's two buses. It measures at the end further from the source",
  ),
});

const zoneSchema = z.strictObject({
  id: idSchema.describe("The zone's name"),
  line: lineSchema.describe(
    "The zone is all that this line feeds, and may not lie within another. Give the line's name, or a list of its two buses. Quote a name that YAML would read as another number, such as `'007'`",
  ),
  pmu: idSchema
    .optional()
    .describe('The id of the PMU on that line. Unless given, `pmu1`, `pmu2` and so on'),
  der: z
    .strictObject({
      ...derSchema.shape,
      id: idSchema.describe('Unless given, `der1`, `der2` and so on'),
      pvKw: derSchema.shape.pvKw.describe(
        "Unless given, the rating of the zone's own `PVSystem` elements, or else 200",
      ),
      bus: nameSchema.describe(
        "Where the PV and the battery are. Unless given, at the zone's own `PVSystem` and `Storage` elements, or else at its head",
      ),
      batteryKw: z
        .number()
        .positive()
        .describe("Unless given, the rating of the zone's own `Storage` elements, or else `pvKw`"),
      batteryKwh: z
        .number()
        .positive()
        .describe(
          "Unless given, the energy of the zone's own `Storage` elements, or else 12 minutes of `pvKw`",
        ),
    })
    .omit({ sunspec: true, inverters: true })
    .partial({ id: true, bus: true, pvKw: true, batteryKw: true, batteryKwh: true })
    .prefault({})
    .describe("The zone's DER"),
  load: z
    .strictObject({
      rangeKw: z.number().min(0).describe('The range of its active power'),
      rangeKvar: z.number().min(0).describe('The range of its reactive power'),
    })
    .optional()
    .describe(
      "In studies, how far the zone's load moves within five minutes. 2.5 % of the load unless given",
    ),
});
export type ZonePlace = z.output<typeof zoneSchema>;

/** A placement file: where the zones, DERs and PMUs are on a feeder. */
export const placementSchema = z.strictObject({
  version: z.literal(1).default(1).describe("The version of this file's format"),
  zones: z.array(zoneSchema).min(1).describe('Where the zones are on the feeder'),
  pmus: z.array(pmuPlaceSchema).default([]).describe('PMUs that bound no zone, on any line'),
});
export type Placement = z.input<typeof placementSchema>;
