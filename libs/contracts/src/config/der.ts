import { z } from 'zod';
import { idSchema } from '../primitives.js';
import { inverterSchema, modbusDeviceSchema } from './inverters.js';
import { windowSecondsSchema } from './policy.js';
import { DEFAULT_RAMP_LIMIT_PERCENT, writtenRulesSchema } from './rules.js';

const fractionSchema = z.number().min(0).max(1);

/** How a battery answers a set-point. */
export interface BatteryResponse {
  delaySeconds: number;
  lagSeconds: number;
  gain: number;
  refreshSeconds?: number;
}

/** What a gateway assumes where `der.response` does not say. */
export const TYPICAL_RESPONSE: BatteryResponse = { delaySeconds: 1, lagSeconds: 0.5, gain: 1 };
export const INSTANT_RESPONSE: BatteryResponse = { delaySeconds: 0, lagSeconds: 0, gain: 1 };

const responseSchema = z.strictObject({
  delaySeconds: z.number().min(0).max(20).meta({
    default: TYPICAL_RESPONSE.delaySeconds,
    description:
      "The time from writing a set-point to the first reading that shows it: the device's dead time plus a cycle",
  }),
  lagSeconds: z.number().min(0).max(20).meta({
    default: TYPICAL_RESPONSE.lagSeconds,
    description: 'The time constant with which the power then follows',
  }),
  gain: z
    .number()
    .min(0.5)
    .max(1.5)
    .meta({ default: TYPICAL_RESPONSE.gain, description: 'The power given for each kW asked' }),
  refreshSeconds: z
    .number()
    .positive()
    .max(60)
    .describe(
      'How often the devices refresh their readings. Unless it is given, the gateway notices it',
    ),
});

/** No limit on PV is below this share of its rating, where some inverters go into standby. */
export const LOWEST_PV_LIMIT = 0.01;

const curtailmentSchema = z.strictObject({
  delaySeconds: z
    .number()
    .min(0)
    .max(60)
    .default(2)
    .describe('The time from writing a PV limit to the first reading that shows it'),
  lagSeconds: z
    .number()
    .min(0)
    .max(60)
    .default(1)
    .describe('The time constant with which the PV then follows'),
  shortfallPercent: z
    .number()
    .min(0)
    .max(5)
    .optional()
    .describe(
      'How far below its limit the PV may stay, in percent of `pvKw`: 1 for limits in whole percent. The limit is written that much higher. 0 unless given',
    ),
});
/** How PV answers a limit. */
export type Curtailment = z.infer<typeof curtailmentSchema>;

export const derSchema = z
  .strictObject({
    id: idSchema.describe(
      "Unique in the site. It is also the name of its gateway's broker account",
    ),
    pvKw: z.number().positive().describe('The rating of the PV plant'),
    batteryKw: z
      .number()
      .min(0)
      .default(0)
      .describe(
        "The battery's greatest power, in both directions. Give it with `batteryKwh`, or neither for PV alone",
      ),
    batteryKwh: z
      .number()
      .min(0)
      .default(0)
      .describe('The energy that the battery holds when full'),
    minSoc: fractionSchema
      .default(0.05)
      .describe('The battery is not discharged below this share of its energy'),
    maxSoc: fractionSchema
      .default(0.95)
      .describe('The battery is not charged above this share of its energy'),
    efficiency: fractionSchema
      .positive()
      .default(1)
      .describe(
        'The output is this times the sum of PV and battery power: η of Seyedi 2019, equation 21',
      ),
    rampLimitPercentPerMinute: z.number().positive().optional().meta({
      default: DEFAULT_RAMP_LIMIT_PERCENT,
      description:
        'The most that the output may differ from a minute earlier, in percent of `pvKw`. Beside `rules` it holds only if it is given',
    }),
    rules: writtenRulesSchema
      .optional()
      .describe("What the DER's output and export must keep to. All of them hold at once"),
    curtailment: curtailmentSchema
      .optional()
      .describe('Lets the gateway limit the PV to keep the rules. Without it, PV is never limited'),
    ownRampLimitPercentPerMinute: z
      .number()
      .positive()
      .optional()
      .describe(
        "With `limitAt: feeder`, a looser limit that the DER keeps beside the feeder's. None unless given",
      ),
    fallbackWindowSeconds: windowSecondsSchema
      .default(120)
      .describe('The window that the gateway takes when its lease lapses'),
    response: responseSchema
      .partial()
      .optional()
      .describe('How the battery answers a set-point. `sunkeel commission --move` measures it'),
    cycleSeconds: z
      .literal([1, 0.5, 0.25, 0.2, 0.1], 'must be 1, 0.5, 0.25, 0.2 or 0.1')
      .optional()
      .meta({
        default: 1,
        description:
          'How often the gateway reads and writes. A shorter cycle takes as much off the delay, so lower `response.delaySeconds` with it',
      }),
    sunspec: z
      .strictObject({
        pv: modbusDeviceSchema.describe('The PV inverter, or a meter on the PV'),
        battery: modbusDeviceSchema.optional().describe("The battery's inverter"),
      })
      .optional()
      .describe(
        "Where Sunkeel's own gateway finds a SunSpec PV inverter and battery. If both name the same unit, it is a hybrid",
      ),
    inverters: z
      .array(inverterSchema)
      .min(1)
      .max(32)
      .optional()
      .describe(
        'In place of `sunspec`: devices of any kind, of which at most one has a battery. Their PV powers are added up',
      ),
  })
  .overwrite((der) =>
    der.rules || der.rampLimitPercentPerMinute
      ? der
      : { ...der, rampLimitPercentPerMinute: DEFAULT_RAMP_LIMIT_PERCENT },
  )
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
    (der) => (der.ownRampLimitPercentPerMinute ?? Infinity) >= (der.rampLimitPercentPerMinute ?? 0),
    {
      path: ['ownRampLimitPercentPerMinute'],
      error: 'must be at least rampLimitPercentPerMinute',
    },
  )
  .refine((der) => der.minSoc < der.maxSoc, { path: ['minSoc'], error: 'must be below maxSoc' });
export type DerConfig = z.infer<typeof derSchema>;

/** Whether the DER has anything to drive: a battery, or PV that may be limited. */
export function canAct(der: Pick<DerConfig, 'batteryKw' | 'curtailment'>): boolean {
  return der.batteryKw > 0 || der.curtailment !== undefined;
}

/** Whether this file gives the DER a meter at its connection point. A gateway's own file can too. */
export function listsMeter({ inverters = [] }: Pick<DerConfig, 'inverters'>): boolean {
  return inverters.some(({ role }) => role === 'meter');
}

/** The DER with every key of its response, taken from `assumed` where it has none. */
export function withResponse(
  der: DerConfig,
  assumed: BatteryResponse,
): DerConfig & { response: BatteryResponse } {
  return { ...der, response: { ...assumed, ...der.response } };
}
