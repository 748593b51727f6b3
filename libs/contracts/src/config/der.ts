import { z } from 'zod';
import { idSchema } from '../primitives.js';
import { inverterSchema, modbusDeviceSchema } from './inverters.js';
import { windowSecondsSchema } from './policy.js';

const fractionSchema = z.number().min(0).max(1);

const responseSchema = z.strictObject({
  delaySeconds: z
    .number()
    .min(0)
    .max(20)
    .describe('From writing a set-point to the first reading that shows it'),
  lagSeconds: z.number().min(0).max(20).describe('The time constant with which the power follows'),
  gain: z.number().min(0.5).max(1.5).describe('The power given for each kW asked'),
});
/** How a battery answers a set-point. */
export type BatteryResponse = z.infer<typeof responseSchema>;

/** What a gateway assumes where `der.response` does not say. */
export const TYPICAL_RESPONSE: BatteryResponse = { delaySeconds: 1, lagSeconds: 0.5, gain: 1 };
export const INSTANT_RESPONSE: BatteryResponse = { delaySeconds: 0, lagSeconds: 0, gain: 1 };

export const derSchema = z
  .strictObject({
    id: idSchema.describe("Unique in the site; also its gateway's broker user"),
    pvKw: z.number().positive().describe('PV rating'),
    batteryKw: z
      .number()
      .min(0)
      .default(0)
      .describe('Battery power limit, in both directions; 0 for PV alone'),
    batteryKwh: z.number().min(0).default(0),
    minSoc: fractionSchema.default(0.05),
    maxSoc: fractionSchema.default(0.95),
    efficiency: fractionSchema.positive().default(1).describe('η of Seyedi 2019, equation 21'),
    rampLimitPercentPerMinute: z.number().positive().default(10).describe('Of the PV rating'),
    ownRampLimitPercentPerMinute: z
      .number()
      .positive()
      .optional()
      .describe("A looser limit that it keeps while it serves its feeder's; none unless given"),
    fallbackWindowSeconds: windowSecondsSchema
      .default(120)
      .describe('The window that the gateway takes when its lease lapses'),
    response: responseSchema.partial().optional().describe('How the battery answers a set-point'),
    cycleSeconds: z
      .literal([1, 0.5, 0.25, 0.2, 0.1], 'must be 1, 0.5, 0.25, 0.2 or 0.1')
      .optional()
      .describe('How often the gateway reads and writes; once a second unless given'),
    sunspec: z
      .strictObject({ pv: modbusDeviceSchema, battery: modbusDeviceSchema.optional() })
      .optional()
      .describe("Where Sunkeel's own gateway finds the inverters"),
    inverters: z
      .array(inverterSchema)
      .min(1)
      .max(32)
      .optional()
      .describe('In place of sunspec: any number of devices, of which one has the battery'),
  })
  .refine((der) => !(der.sunspec && der.inverters), {
    path: ['inverters'],
    error: 'stands in place of sunspec: give one of them',
  })
  .refine((der) => der.batteryKwh > 0 || der.batteryKw <= 0, {
    path: ['batteryKwh'],
    error: 'must be given, and above 0, where batteryKw is',
  })
  .refine((der) => der.batteryKw !== 0 || (der.batteryKwh === 0 && !der.sunspec?.battery), {
    path: ['batteryKw'],
    error: 'must be given, and above 0, for a DER that has a battery',
  })
  .refine(
    (der) => (der.ownRampLimitPercentPerMinute ?? Infinity) >= der.rampLimitPercentPerMinute,
    {
      path: ['ownRampLimitPercentPerMinute'],
      error: 'must be at least rampLimitPercentPerMinute',
    },
  )
  .refine((der) => der.minSoc < der.maxSoc, { path: ['minSoc'], error: 'must be below maxSoc' });
export type DerConfig = z.infer<typeof derSchema>;

/** The most that a DER's output may move within a minute. */
export function rampLimitKw(der: Pick<DerConfig, 'pvKw' | 'rampLimitPercentPerMinute'>): number {
  return (der.pvKw * der.rampLimitPercentPerMinute) / 100;
}

/** The DER with every key of its response, taken from `assumed` where it has none. */
export function withResponse(
  der: DerConfig,
  assumed: BatteryResponse,
): DerConfig & { response: BatteryResponse } {
  return { ...der, response: { ...assumed, ...der.response } };
}
