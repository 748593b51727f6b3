import { z } from 'zod';
import { limitAtSchema } from '../config/site.js';
import { modeSchema } from '../operation.js';
import { idSchema, instantSchema } from '../primitives.js';
import { queryTimeSchema } from './paging.js';
import { rampRecordSchema } from './plots.js';
import { ruleRecordSchema } from './rules.js';

function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone }));
  } catch {
    return false;
  }
}

export const reportQuerySchema = z
  .strictObject({
    from: queryTimeSchema.describe('Included'),
    to: queryTimeSchema.describe('Not included'),
    timeZone: z
      .string()
      .refine(isTimeZone, 'must be an IANA time zone, such as Europe/Berlin')
      .default('UTC')
      .describe('Whose midnights part the days'),
  })
  .refine(({ from, to }) => !(Date.parse(to) <= Date.parse(from)), {
    path: ['to'],
    error: 'must be after from',
  });
export type ReportQuery = z.infer<typeof reportQuerySchema>;

const rampsSchema = rampRecordSchema
  .nullable()
  .describe('Null for a zone with no limit of its own');
const knownSchema = z.number().nullable();

const workSchema = z.object({
  judgedSeconds: z.number(),
  withBattery: rampsSchema,
  withoutBattery: rampsSchema,
  rules: z.array(ruleRecordSchema).describe("A zone's own. In totals, those on the feeder's sum"),
  throughputKwh: knownSchema.describe('Charged plus discharged. Null without telemetry'),
  estimatedCurtailedKwh: knownSchema.describe(
    'An estimate of the PV energy that was held back. Null where it is unknown, or PV is never limited',
  ),
  chargedKwh: knownSchema,
  dischargedKwh: knownSchema,
  lossKwh: knownSchema.describe('Charged, less discharged, less the rise in stored energy'),
  cycles: knownSchema.describe('Throughput over twice the capacity'),
  peakBatteryKw: knownSchema,
  minSoc: knownSchema,
  maxSoc: knownSchema,
});
/** What a battery achieved, and what that cost. */
export type BatteryWork = z.infer<typeof workSchema>;

const figuresSchema = workSchema.extend({
  limitKw: knownSchema.describe(
    'The limit per minute that is nearest to the present rules. Null in totals of several limits, and with no rule on ramps',
  ),
  unjudgedSeconds: z.number(),
  disputedSeconds: z.number().describe('Within the limit by telemetry, and far over it by the PMU'),
  violations: z.int().describe('Those that began in the period'),
  pvKwh: knownSchema,
  modeSeconds: z.record(modeSchema, z.number()),
  events: z.int(),
  solarEvents: z.int().describe('Those with the cause `der`'),
  shadow: workSchema
    .nullable()
    .describe('Simulated: what the battery would have done in the time that it spent in shadow'),
});
export type ReportFigures = z.infer<typeof figuresSchema>;

const periodReportSchema = z.object({
  from: instantSchema,
  to: instantSchema,
  zones: z.array(z.object({ zone: idSchema, der: idSchema.nullable(), ...figuresSchema.shape })),
  totals: figuresSchema.describe("Times are added up over the zones, or are the sum's own"),
});
export type PeriodReport = z.infer<typeof periodReportSchema>;

export const reportViewSchema = z.object({
  feeder: idSchema,
  limitAt: limitAtSchema,
  timeZone: z.string(),
  ...periodReportSchema.shape,
  days: z
    .array(periodReportSchema.extend({ date: z.iso.date() }))
    .describe("From the feeder's first sample to its latest"),
});
export type ReportView = z.infer<typeof reportViewSchema>;
