import type { ControlSettings, DerConfig, WindowLimit } from '@sunkeel/contracts';

/** The share of the usable energy that the average may take; the rest is the ramp guard's. */
const AVERAGE_SHARE = 0.25;

/**
 * The longest window that the battery can carry. From darkness to full sun, a moving average of
 * W seconds charges the battery with W/2 seconds of the PV's rated power.
 */
export function windowCap(
  der: DerConfig,
  control: ControlSettings,
): { seconds: number; name: WindowLimit } {
  const usableKws = der.batteryKwh * (der.maxSoc - der.minSoc) * 3600;
  const carried = Math.max(1, Math.floor((2 * AVERAGE_SHARE * usableKws) / der.pvKw));
  return carried < control.maxWindowSeconds
    ? { seconds: carried, name: 'battery' }
    : { seconds: control.maxWindowSeconds, name: 'max-window' };
}
