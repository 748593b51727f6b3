import { z } from 'zod';
import { idSchema, instantSchema } from '../primitives.js';
import { queryTimeSchema } from './paging.js';
import { ruleRecordSchema, ruleViewSchema } from './rules.js';

const MAX_PERIOD_DAYS = 31;
const DAY_MS = 86_400_000;
export const MAX_MATRIX_ZONES = 50;

export const periodQuerySchema = z
  .strictObject({
    from: queryTimeSchema.describe('Included'),
    to: queryTimeSchema.describe(`Not included; at most ${MAX_PERIOD_DAYS} days later`),
  })
  .refine(
    ({ from, to }) => {
      const spanMs = Date.parse(to) - Date.parse(from);
      return !(spanMs <= 0 || spanMs > MAX_PERIOD_DAYS * DAY_MS);
    },
    { path: ['to'], error: `must be after from, by at most ${MAX_PERIOD_DAYS} days` },
  );
export type PeriodQuery = z.infer<typeof periodQuerySchema>;

export const traceQuerySchema = periodQuerySchema.safeExtend({
  points: z.coerce.number<number>().int().min(2).max(5000).default(600).describe('The most steps'),
});
export type TraceQuery = z.infer<typeof traceQuerySchema>;

const valuesSchema = z.array(z.number().nullable());
const envelopeSchema = z.object({ min: valuesSchema, max: valuesSchema });
export type Envelope = z.infer<typeof envelopeSchema>;

export const traceViewSchema = z.object({
  start: instantSchema.describe('Of the first step: a UTC multiple of the step'),
  stepSeconds: z.number(),
  series: z
    .object({
      pKw: envelopeSchema.describe('Measured; positive into the zone'),
      pWithoutBatteryKw: envelopeSchema,
      outputKw: envelopeSchema.describe('PV and battery together'),
      pvKw: envelopeSchema,
      batteryKw: envelopeSchema,
      soc: envelopeSchema,
      windowSeconds: envelopeSchema,
      rampKw: envelopeSchema.describe('The output less that of a minute earlier'),
      exportKw: envelopeSchema.describe(
        "At a DER's meter. For a feeder, minus the sum of its zones' power",
      ),
      pvLimitKw: envelopeSchema.describe('Null while the PV has no limit'),
      curtailedKw: envelopeSchema.describe('Estimated'),
    })
    .describe('The least and greatest value in each step; null where none is known'),
  rules: z.array(
    ruleViewSchema.extend({
      amountKw: envelopeSchema.describe(
        'What the rule holds against `upKw` and `downKw`: a move, negative for a fall, or the export above 0',
      ),
    }),
  ),
});
export type TraceView = z.infer<typeof traceViewSchema>;

export const rampRecordSchema = z.object({
  violationSeconds: z.number().describe('In which any rule was broken'),
  largestRampKw: z.number().nullable().describe('The largest difference from a minute earlier'),
  compliance: z.number().nullable().describe('The share of the judged time within the limit'),
});

export type RampRecord = z.infer<typeof rampRecordSchema>;

export const complianceViewSchema = z.object({
  limitKw: z.number().describe('The limit per minute that is nearest to the rules'),
  judgedSeconds: z
    .number()
    .describe('In which every rule could be judged, or one was broken beyond doubt'),
  unjudgedSeconds: z.number().describe("The rest, from the feeder's first sample to the present"),
  disputedSeconds: z.number().describe('Within the limit by telemetry, and far over it by the PMU'),
  withBattery: rampRecordSchema,
  withoutBattery: rampRecordSchema,
  rules: z.array(ruleRecordSchema),
  estimatedCurtailedKwh: z.number().nullable().describe('As in the report'),
});
export type ComplianceView = z.infer<typeof complianceViewSchema>;

export const matrixQuerySchema = periodQuerySchema.safeExtend({
  zones: z
    .string()
    .transform((list) => list.split(','))
    .pipe(z.array(idSchema).max(MAX_MATRIX_ZONES))
    .optional()
    .describe(`Up to ${MAX_MATRIX_ZONES} ids, with commas between; by default the feeder's first`),
});
export type MatrixQuery = z.infer<typeof matrixQuerySchema>;

export const matrixViewSchema = z.object({
  zones: z.array(idSchema),
  pairs: z
    .array(
      z.object({
        zones: z.tuple([idSchema, idSchema]),
        degree: z.number().describe('The mean Γ of Seyedi 2019, equation 20'),
        intervals: z.int().describe('In which both were analysed and either had a DER event'),
      }),
    )
    .describe('A pair without such an interval is left out'),
});
export type MatrixView = z.infer<typeof matrixViewSchema>;
