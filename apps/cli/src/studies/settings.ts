import { z } from 'zod';
import { ConfigError, controlSchema, derSchema, detectionSchema, toMs } from '@sunkeel/contracts';
import type { SiteFlags } from './options.js';

/** The reference site has 40 kWh for 200 kW. */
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

/** The flags, checked by the rules of the site file. */
export function settingsOf(flags: SiteFlags): Settings {
  const given = (section: string): Record<string, number> =>
    Object.fromEntries(
      (flags.set ?? []).filter(([name]) => name === section).map(([, key, value]) => [key, value]),
    );
  const pvKw = given('der').pvKw ?? flags.pvKw;
  const result = settingsSchema.safeParse({
    detection: given('detection'),
    control: given('control'),
    der: {
      id: 'der',
      pvKw,
      batteryKw: flags.batteryKw ?? pvKw,
      batteryKwh: flags.batteryKwh ?? Number((pvKw * BATTERY_HOURS).toPrecision(12)),
      efficiency: flags.efficiency,
      rampLimitPercentPerMinute: flags.rampLimit,
      ...given('der'),
    },
  });
  if (result.success) return result.data;
  throw new ConfigError('--set', result.error.issues);
}
