import { z } from 'zod';
import { analyticsSchema } from '../analytics/config.js';
import { idSchema } from '../primitives.js';
import { canAct, type DerConfig, derSchema } from './der.js';
import { concentrationSchema, pmuSchema, zoneMeteringShape } from './metering.js';
import { controlSchema, detectionSchema, policySchema } from './policy.js';
import { DEFAULT_RAMP_LIMIT_PERCENT, minuteLimitPercent, writtenRulesSchema } from './rules.js';

/** In shadow, decisions are made and recorded, and nothing is sent. */
export const standingModeSchema = z.enum(['automatic', 'shadow']);
export type StandingMode = z.infer<typeof standingModeSchema>;

export const zoneSchema = z.strictObject({
  id: idSchema.describe(
    'Unique in its feeder. History is kept by id, so a renamed zone starts a new one',
  ),
  ...zoneMeteringShape,
  der: derSchema.optional().describe("The zone's PV plant, with or without a battery"),
  pvKw: z
    .number()
    .positive()
    .optional()
    .describe(
      "The rating of the PV in a zone with no DER. Without it, the zone adds nothing to a feeder's limit, and its events are sized as for 200 kW",
    ),
});
export type ZoneConfig = z.infer<typeof zoneSchema>;
export type DerZone = ZoneConfig & { der: DerConfig };

export const limitAtSchema = z.enum(['der', 'feeder']);
export type LimitAt = z.infer<typeof limitAtSchema>;

export const feederSchema = z
  .strictObject({
    id: idSchema.describe(
      'Unique in the site. History is kept by id, so a renamed feeder starts a new one',
    ),
    policy: policySchema
      .default('adaptive')
      .describe(
        'How events are found and windows chosen. `adaptive` is for running a battery, and `paper` reproduces the published method',
      ),
    mode: standingModeSchema
      .default('shadow')
      .describe(
        'In `shadow`, decisions are recorded and nothing is sent to a battery. It holds until an operator sets another',
      ),
    limitAt: limitAtSchema.optional().meta({
      default: 'der',
      description:
        'Whether each DER keeps the ramp limit, or the sum of the zones does. `feeder` needs the policy `adaptive`, and is the default with `rules`',
    }),
    rampLimitKwPerMinute: z
      .number()
      .positive()
      .optional()
      .describe(
        "With `limitAt: feeder`, the limit on the sum. With neither this nor `rules`, it is the DERs' limits plus 10 % of each zone's own `pvKw`",
      ),
    rules: writtenRulesSchema
      .optional()
      .describe("What the sum of the zones must keep to. The rating is the sum of the zones' PV"),
    detection: detectionSchema
      .prefault({})
      .describe('How events are found. Equations are those of Seyedi, Karimi and Grijalva (2019)'),
    control: controlSchema.prefault({}).describe("How events move each zone's window"),
    zones: z.array(zoneSchema).min(1).describe('The parts of the feeder whose power is measured'),
  })
  .overwrite((feeder) =>
    feeder.rules && !feeder.limitAt ? { ...feeder, limitAt: 'feeder' as const } : feeder,
  );
export type FeederConfig = z.infer<typeof feederSchema>;

const daysSchema = z.int().min(1).max(36_500);

export const siteSchema = z.strictObject({
  version: z.literal(1).default(1).describe("The version of this file's format"),
  topicPrefix: z
    .string()
    .regex(/^[\w.-]+(\/[\w.-]+)*$/, 'must be MQTT topic levels without wildcards, as in sunkeel/v1')
    .default('sunkeel/v1')
    .describe(
      'The start of every MQTT topic, with no wildcards. With Mosquitto, change `infra/mosquitto/acl` to match',
    ),
  leaseSeconds: z
    .int()
    .min(6)
    .max(86_400)
    .default(120)
    .describe('How long a command holds without a renewal'),
  concentration: concentrationSchema.prefault({}).describe('How PMU frames become samples'),
  retention: z
    .strictObject({
      sampleDays: daysSchema
        .default(365)
        .describe("How long samples are kept, counted back from their zone's latest measured one"),
      eventDays: daysSchema
        .optional()
        .describe(
          "How long events, intervals and violations are kept, counted back from the site's latest measured sample. For ever unless given",
        ),
      commandDays: daysSchema
        .optional()
        .describe(
          "How long commands are kept, counted like `eventDays`. Each DER's last command stays. For ever unless given",
        ),
      auditDays: daysSchema
        .optional()
        .describe(
          'How long the audit trail is kept, counted like `eventDays`. For ever unless given',
        ),
    })
    .prefault({})
    .describe('How long history is kept. Alarms are never dropped'),
  pmus: z
    .array(pmuSchema)
    .default([])
    .describe(
      'The C37.118 streams, each from a PMU or from a concentrator that carries many. Only those that a zone or a watched terminal uses are opened',
    ),
  feeders: z.array(feederSchema).min(1).describe('Groups of zones that share their weather'),
  analytics: analyticsSchema.prefault({}).describe('What the diagnostics watch'),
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

export type RampRating = Required<
  Pick<DerConfig, 'pvKw' | 'rampLimitPercentPerMinute' | 'efficiency'>
>;
export type Rated = Pick<ZoneConfig, 'der' | 'pvKw'>;

export function hasDer<Zone extends Rated>(zone: Zone): zone is Zone & { der: DerConfig } {
  return zone.der !== undefined;
}

/** Only such a zone gets windows. */
export function hasBattery<Zone extends Rated>(zone: Zone): zone is Zone & { der: DerConfig } {
  return hasDer(zone) && zone.der.batteryKw > 0;
}

/** Only such a zone gets commands and targets: it has a battery, or PV that may be limited. */
export function isControlled<Zone extends Rated>(zone: Zone): zone is Zone & { der: DerConfig } {
  return hasDer(zone) && canAct(zone.der);
}

export function pvRatingKw(zone: Rated): number {
  return zone.der?.pvKw ?? zone.pvKw ?? 0;
}

/** What a zone's ramps are measured against. With no rating at all, they are those of 200 kW. */
export function rampRatingOf(zone: Rated): RampRating {
  const { der, pvKw = 200 } = zone;
  if (!der) return { pvKw, rampLimitPercentPerMinute: DEFAULT_RAMP_LIMIT_PERCENT, efficiency: 1 };
  return { ...der, rampLimitPercentPerMinute: minuteLimitPercent(der) };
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
