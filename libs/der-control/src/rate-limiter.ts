import { type DerConfig, rampLimitKw } from '@sunkeel/contracts';
import { withinLimits } from './allocate/battery-limits.js';
import type { Setpoint } from './setpoint.js';

/** The charge's distance from the middle shrinks by e in this time. */
const RECOVERY_HOURS = 2;

/** The usual local controller, for comparison: a constant slew rate, with a pull to half charge. */
export class RateLimiter {
  private outputKw: number | null = null;

  constructor(private readonly der: DerConfig) {}

  step(pvKw: number, soc: number): Setpoint {
    const { der } = this;
    const lastKw = this.outputKw ?? pvKw;
    const slewKw = rampLimitKw(der) / 60;
    const surplusKwh = (soc - (der.minSoc + der.maxSoc) / 2) * der.batteryKwh;
    const wishKw = pvKw + surplusKwh / RECOVERY_HOURS;
    const allowedKw = Math.min(Math.max(wishKw, lastKw - slewKw), lastKw + slewKw);
    const limitedBy = allowedKw === wishKw ? null : 'ramp';
    const setpoint = withinLimits(der, { batteryKw: allowedKw - pvKw, limitedBy }, pvKw, soc);
    this.outputKw = pvKw + setpoint.batteryKw;
    return setpoint;
  }
}
