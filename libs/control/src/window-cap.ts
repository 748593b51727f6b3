import type { ControlSettings, DerConfig } from '@sunkeel/contracts';

/** The share of the usable energy that the average may take; the rest is the ramp guard's. */
const AVERAGE_SHARE = 0.25;

/** A moving average of W seconds stores W/2 seconds of rated power between darkness and full sun. */
export function windowCap(
  der: DerConfig,
  control: ControlSettings,
): { seconds: number; name: string } {
  const usableKws = der.batteryKwh * (der.maxSoc - der.minSoc) * 3600;
  const carried = Math.max(1, Math.floor((2 * AVERAGE_SHARE * usableKws) / der.pvKw));
  return carried < control.maxWindowSeconds
    ? { seconds: carried, name: 'battery' }
    : { seconds: control.maxWindowSeconds, name: 'max-window' };
}
