import type { DerConfig } from '@sunkeel/contracts';
import type { DeviceLimits, Setpoint, SetpointLimit } from '../smoother.js';

const SECONDS_PER_HOUR = 3600;

/** One second of the set-point must fit the battery, which charges only from PV. */
export function withinLimits(
  der: DerConfig,
  wish: Setpoint,
  pvKw: number,
  soc: number,
  device?: DeviceLimits | null,
): Setpoint {
  let { batteryKw, limitedBy } = wish;
  const discharging = batteryKw > 0;
  function bound(limitKw: number, name: SetpointLimit): void {
    if (Math.abs(batteryKw) <= Math.max(limitKw, 0)) return;
    batteryKw = limitKw <= 0 ? 0 : discharging ? limitKw : -limitKw;
    limitedBy = name;
  }
  const fullKw = der.batteryKwh * SECONDS_PER_HOUR;
  bound(der.batteryKw, 'power');
  if (discharging) {
    bound((soc - der.minSoc) * fullKw, 'min-soc');
    bound((soc - (device?.minSoc ?? 0)) * fullKw, 'device-soc');
    bound(device?.dischargeKw ?? Infinity, 'device-power');
  } else {
    bound((der.maxSoc - soc) * fullKw, 'max-soc');
    bound(pvKw, 'pv');
    bound(((device?.maxSoc ?? 1) - soc) * fullKw, 'device-soc');
    bound(device?.chargeKw ?? Infinity, 'device-power');
  }
  return { batteryKw, limitedBy };
}
