import { z } from 'zod';
import { analyticsSchema } from '../analytics/config.js';
import { idSchema } from '../primitives.js';
import { type DerConfig, derSchema, rampLimitKw } from './der.js';
import { concentrationSchema, pmuSchema, zoneMeteringShape } from './metering.js';
import { controlSchema, detectionSchema, policySchema } from './policy.js';

/** In shadow, decisions are made and recorded, and nothing is sent. */
export const standingModeSchema = z.enum(['automatic', 'shadow']);
export type StandingMode = z.infer<typeof standingModeSchema>;

export const zoneSchema = z.strictObject({
  id: idSchema.describe('Unique in its feeder'),
  ...zoneMeteringShape,
  der: derSchema.optional(),
  pvKw: z.number().positive().optional().describe('In a zone with no DER: the rating of its PV'),
});
export type ZoneConfig = z.infer<typeof zoneSchema>;
export type DerZone = ZoneConfig & { der: DerConfig };

export const limitAtSchema = z.enum(['der', 'feeder']);
export type LimitAt = z.infer<typeof limitAtSchema>;

export const feederSchema = z.strictObject({
  id: idSchema,
  policy: policySchema.default('adaptive'),
  mode: standingModeSchema.default('shadow').describe('Holds until an operator sets another'),
  limitAt: limitAtSchema
    .optional()
    .describe('Whether each DER keeps the ramp limit (the default), or their sum'),
  rampLimitKwPerMinute: z
    .number()
    .positive()
    .optional()
    .describe("For the sum; the zones' limits added up unless given"),
  detection: detectionSchema.prefault({}),
  control: controlSchema.prefault({}),
  zones: z.array(zoneSchema).min(1),
});
export type FeederConfig = z.infer<typeof feederSchema>;

const daysSchema = z.int().min(1).max(36_500);

export const siteSchema = z.strictObject({
  version: z.literal(1).default(1),
  topicPrefix: z
    .string()
    .regex(/^[\w.-]+(\/[\w.-]+)*$/, 'must be MQTT topic levels without wildcards, as in sunkeel/v1')
    .default('sunkeel/v1'),
  leaseSeconds: z
    .int()
    .min(6)
    .max(86_400)
    .default(120)
    .describe('How long a command holds without a renewal'),
  concentration: concentrationSchema.prefault({}),
  retention: z
    .strictObject({
      sampleDays: daysSchema
        .default(365)
        .describe("How long samples are kept, counted back from their zone's latest measured one"),
      eventDays: daysSchema
        .optional()
        .describe('How long events, intervals and violations are kept; for ever unless given'),
      commandDays: daysSchema.optional().describe('The same for commands'),
      auditDays: daysSchema.optional().describe('The same for the audit trail'),
    })
    .prefault({}),
  pmus: z.array(pmuSchema).default([]),
  feeders: z.array(feederSchema).min(1),
  analytics: analyticsSchema.prefault({}),
});
export type Site = z.infer<typeof siteSchema>;
export type SiteInput = z.input<typeof siteSchema>;

export interface ZonePlace {
  feeder: FeederConfig;
  zone: ZoneConfig;
}

export interface DerPlace {
  feeder: FeederConfig;
  zone: DerZone;
}

export type RampRating = Pick<DerConfig, 'pvKw' | 'rampLimitPercentPerMinute' | 'efficiency'>;
type Rated = Pick<ZoneConfig, 'der' | 'pvKw'>;

export function hasDer<Zone extends Rated>(zone: Zone): zone is Zone & { der: DerConfig } {
  return zone.der !== undefined;
}

/** Only such a zone gets windows, commands and targets. */
export function hasBattery<Zone extends Rated>(zone: Zone): zone is Zone & { der: DerConfig } {
  return hasDer(zone) && zone.der.batteryKw > 0;
}

export function pvRatingKw(zone: Rated): number {
  return zone.der?.pvKw ?? zone.pvKw ?? 0;
}

/** What a zone's ramps are measured against. With no rating at all, they are those of 200 kW. */
export function rampRatingOf(zone: Rated): RampRating {
  return zone.der ?? { pvKw: zone.pvKw ?? 200, rampLimitPercentPerMinute: 10, efficiency: 1 };
}

/** The most that the sum of a feeder's zones may move within a minute. */
export function feederLimitKw(feeder: {
  zones: readonly Rated[];
  rampLimitKwPerMinute?: number;
}): number {
  const rated = feeder.zones.filter((zone) => pvRatingKw(zone) > 0);
  return (
    feeder.rampLimitKwPerMinute ??
    rated.reduce((sum, zone) => sum + rampLimitKw(rampRatingOf(zone)), 0)
  );
}

export function dersOf(feeders: readonly FeederConfig[]): string[] {
  return feeders.flatMap((feeder) => feeder.zones.filter(hasDer).map((zone) => zone.der.id));
}

/** Where each DER sits, by its id. */
export function placesOf(site: Site): Map<string, DerPlace> {
  return new Map(
    site.feeders.flatMap((feeder) =>
      feeder.zones.filter(hasDer).map((zone) => [zone.der.id, { feeder, zone }]),
    ),
  );
}
