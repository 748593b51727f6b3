import type { DerConfig } from '@sunkeel/contracts';
import type { Setpoint } from './smoother.js';

const SECONDS_PER_HOUR = 3600;

/** The last word on a set-point: one second of it must fit the battery, which charges only from PV. */
export function withinLimits(der: DerConfig, wish: Setpoint, pvKw: number, soc: number): Setpoint {
  let { batteryKw, limitedBy } = wish;
  const discharging = batteryKw > 0;
  function bound(limitKw: number, name: string): void {
    if (Math.abs(batteryKw) <= Math.max(limitKw, 0)) return;
    batteryKw = limitKw <= 0 ? 0 : discharging ? limitKw : -limitKw;
    limitedBy = name;
  }
  const fullKw = der.batteryKwh * SECONDS_PER_HOUR;
  bound(der.batteryKw, 'power');
  if (discharging) {
    bound((soc - der.minSoc) * fullKw, 'min-soc');
  } else {
    bound((der.maxSoc - soc) * fullKw, 'max-soc');
    bound(pvKw, 'pv');
  }
  return { batteryKw, limitedBy };
}
