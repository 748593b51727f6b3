import { z } from 'zod';
import {
  ConfigError,
  controlSchema,
  type DerConfig,
  derSchema,
  detectionSchema,
  toMs,
} from '@sunkeel/contracts';
import type { SiteFlags } from './options.js';

/** The reference site has 40 kWh for 200 kW. */
const PV_KW = 200;
const BATTERY_HOURS = 1 / 5;

const settingsSchema = z
  .object({ detection: detectionSchema, control: controlSchema, der: derSchema })
  .refine(
    ({ detection }) => toMs(detection.intervalSeconds) % toMs(detection.reportingSeconds) === 0,
    {
      path: ['detection', 'intervalSeconds'],
      error: 'must be a multiple of detection.reportingSeconds',
    },
  );
export type Settings = z.infer<typeof settingsSchema>;

function setIn(flags: SiteFlags, section: string): Record<string, number> {
  const own = (flags.set ?? []).filter(([name]) => name === section);
  return Object.fromEntries(own.map(([, key, value]) => [key, value]));
}

/** A key that the DER lacks is there as undefined, so that it overrides a placement file's. */
function everyKeyOf(der: DerConfig): Partial<DerConfig> {
  const keys = Object.keys(derSchema.shape) as (keyof DerConfig)[];
  return Object.fromEntries(keys.filter((key) => key !== 'id').map((key) => [key, der[key]]));
}

/** Only the keys of a DER that the flags give. A DER's file gives them all but the id. */
export function givenDer(flags: SiteFlags): Partial<DerConfig> {
  const { pvKw, batteryKw, batteryKwh, efficiency, rampLimit: rampLimitPercentPerMinute } = flags;
  const named = { pvKw, batteryKw, batteryKwh, efficiency, rampLimitPercentPerMinute };
  const given = Object.entries(named).filter(([, value]) => value !== undefined);
  const response = { ...flags.fileDer?.response, ...setIn(flags, 'der.response') };
  return {
    ...(flags.fileDer && everyKeyOf(flags.fileDer)),
    ...Object.fromEntries(given),
    ...(Object.keys(response).length > 0 && { response }),
    ...setIn(flags, 'der'),
  };
}

/** The flags, checked by the rules of the site file. */
export function settingsOf(flags: SiteFlags): Settings {
  const der = givenDer(flags);
  const { pvKw = PV_KW } = der;
  const batteryKwh = Number((pvKw * BATTERY_HOURS).toPrecision(12));
  const result = settingsSchema.safeParse({
    detection: setIn(flags, 'detection'),
    control: setIn(flags, 'control'),
    der: { id: 'der', pvKw, batteryKw: pvKw, batteryKwh, ...der },
  });
  if (result.success) return result.data;
  throw new ConfigError(
    flags.derFile ? `${flags.derFile} with these flags` : '--set',
    result.error.issues,
  );
}
