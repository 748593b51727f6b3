import type { DerConfig } from '@sunkeel/contracts';
import { SOC_ROUNDING } from '../estimate/charge-estimate.js';
import type { DeviceLimits, Setpoint, SetpointLimit } from '../setpoint.js';

const SECONDS_PER_HOUR = 3600;
/** What a battery can be counted on for tapers off over this many seconds of its last energy. */
const TAPER_SECONDS = 30;

type Battery = Pick<DerConfig, 'batteryKw' | 'batteryKwh' | 'minSoc' | 'maxSoc'>;

function cut(setpoint: Setpoint, limitKw: number, name: SetpointLimit): void {
  if (Math.abs(setpoint.batteryKw) <= Math.max(limitKw, 0)) return;
  setpoint.batteryKw = limitKw <= 0 ? 0 : Math.sign(setpoint.batteryKw) * limitKw;
  setpoint.limitedBy = name;
}

/** One second of the set-point must fit the battery, which charges only from PV. */
export function withinLimits(
  der: Battery,
  { batteryKw, limitedBy }: Setpoint,
  pvKw: number,
  soc: number,
  device?: DeviceLimits | null,
): Setpoint {
  const setpoint = { batteryKw, limitedBy };
  if (batteryKw === 0) return setpoint;
  const fullKw = der.batteryKwh * SECONDS_PER_HOUR;
  cut(setpoint, der.batteryKw, 'power');
  if (batteryKw > 0) {
    cut(setpoint, (soc - der.minSoc) * fullKw, 'min-soc');
    cut(setpoint, (soc - (device?.minSoc ?? 0)) * fullKw, 'device-soc');
    cut(setpoint, device?.dischargeKw ?? Infinity, 'device-power');
  } else {
    cut(setpoint, (der.maxSoc - soc) * fullKw, 'max-soc');
    cut(setpoint, pvKw, 'pv');
    cut(setpoint, ((device?.maxSoc ?? 1) - soc) * fullKw, 'device-soc');
    cut(setpoint, device?.chargeKw ?? Infinity, 'device-power');
  }
  return setpoint;
}

export function lowestSoc(der: Battery, device?: DeviceLimits | null): number {
  return Math.max(der.minSoc, device?.minSoc ?? 0);
}

export function highestSoc(der: Battery, device?: DeviceLimits | null): number {
  return Math.max(Math.min(der.maxSoc, device?.maxSoc ?? 1), lowestSoc(der, device));
}

/** The power that the battery can go on taking for a while. It is 0 or more. */
export function chargingKw(der: Battery, soc: number, device?: DeviceLimits | null): number {
  return lastingKw(der, highestSoc(der, device) - soc, device?.chargeKw);
}

/** The power that it can go on giving for a while. */
export function dischargingKw(der: Battery, soc: number, device?: DeviceLimits | null): number {
  return lastingKw(der, soc - lowestSoc(der, device), device?.dischargeKw);
}

function lastingKw(der: Battery, socLeft: number, deviceKw?: number | null): number {
  const taperedKw = ((socLeft - SOC_ROUNDING) * der.batteryKwh * SECONDS_PER_HOUR) / TAPER_SECONDS;
  return Math.max(Math.min(taperedKw, der.batteryKw, deviceKw ?? Infinity), 0);
}
