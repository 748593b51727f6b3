import type { TelemetryMessage } from './messages/gateway.js';

/** A working device may pass its rating for a while, but not by more than this factor. */
export const MOST_OF_RATING = 1.25;
/** An idle PV inverter draws power, but no more than this share of its rating. */
const IDLE_DRAW_SHARE = 0.05;

/** Whether a device of this rating can give or take this power. False for NaN. */
export function isPlausibleKw(kw: number, ratingKw: number): boolean {
  return Math.abs(kw) <= MOST_OF_RATING * ratingKw;
}

/** The same for PV, which takes next to no power. */
export function isPlausiblePvKw(kw: number, ratingKw: number): boolean {
  return isPlausibleKw(kw, ratingKw) && kw >= -IDLE_DRAW_SHARE * ratingKw;
}

/** The readings that a DER of these ratings cannot give. An unknown reading is not among them. */
export function implausibleReadings(
  der: { pvKw: number; batteryKw: number },
  { pvKw, batteryKw }: { pvKw: number | null; batteryKw: number | null },
): ('pvKw' | 'batteryKw')[] {
  const names: ('pvKw' | 'batteryKw')[] = [];
  if (pvKw !== null && !isPlausiblePvKw(pvKw, der.pvKw)) names.push('pvKw');
  if (batteryKw !== null && !isPlausibleKw(batteryKw, der.batteryKw)) names.push('batteryKw');
  return names;
}

type Powers = Pick<
  TelemetryMessage,
  'pvKw' | 'batteryKw' | 'exportKw' | 'pvLimitKw' | 'curtailedKw'
>;

/** A copy of the telemetry in which each power that the DER cannot give is unknown. */
export function plausibleReadings<Telemetry extends Powers>(
  der: { pvKw: number; batteryKw: number },
  telemetry: Telemetry,
): Telemetry {
  const { exportKw, pvLimitKw, curtailedKw } = telemetry;
  const believed = { ...telemetry };
  for (const name of implausibleReadings(der, telemetry)) believed[name] = null;
  // An import has no bound that is known here, since the load has no rating.
  if (!isPlausibleKw(Math.max(exportKw ?? 0, 0), der.pvKw + der.batteryKw))
    believed.exportKw = null;
  // A limit of null would say that there is none, so this one is left out.
  if (!isPlausiblePvKw(pvLimitKw ?? 0, der.pvKw)) delete believed.pvLimitKw;
  if (!isPlausiblePvKw(curtailedKw ?? 0, der.pvKw)) believed.curtailedKw = null;
  return believed;
}
