import type { DerConfig, GatewayState, Policy } from '@sunkeel/contracts';
import { MAX_WINDOW_SECONDS } from '@sunkeel/contracts';
import { createSmoother, type Setpoint, type Smoother } from '@sunkeel/smoothing';
import { type BatteryStatus, REVERSION_SECONDS } from './equipment.js';

/** A lost reading or two must not drop the battery to 0 kW in the middle of a ramp. */
const PV_HOLD_SECONDS = 3;

export interface Order {
  state: GatewayState;
  windowSeconds: number;
}

/** From an order and one cycle's readings to a set-point. */
export class Dispatch {
  private readonly smoother: Smoother;
  private lastPvKw: number | null = null;
  private pvAgeSeconds = 0;
  /** The order that drove the battery in the previous cycle. */
  private driving: Order | null = null;

  constructor(policy: Policy, der: DerConfig) {
    this.smoother = createSmoother(policy, der);
  }

  /** Null when nothing may be written. `seconds` have passed since the previous call. */
  decide(
    order: Order,
    readPvKw: number | null,
    battery: BatteryStatus,
    seconds: number,
  ): Setpoint | null {
    this.fillMissed(seconds, readPvKw, battery.soc);
    const pvKw = this.bridged(readPvKw, seconds);
    const silent = order.state === 'monitoring' || !battery.drivable;
    if (silent || order.state === 'stopped') {
      this.smoother.observe(pvKw);
      this.driving = null;
      return silent ? null : { batteryKw: 0, limitedBy: 'stop' };
    }
    const glide = order.state === 'fallback' || this.driving?.state === 'fallback';
    const { windowSeconds } = order;
    this.driving = order;
    const wish = this.smoother.step({ pvKw, soc: battery.soc, windowSeconds, glide });
    return withinDeviceLimits(wish, battery);
  }

  /** The smoother counts calls, so it is given each missed second, with interpolated PV. */
  private fillMissed(seconds: number, pvKw: number | null, soc: number | null): void {
    const fromKw = this.lastPvKw;
    // After a longer gap the battery has reverted to 0 kW, and smoothing starts again from there.
    const order = seconds < REVERSION_SECONDS ? this.driving : null;
    for (let k = Math.max(1, seconds - MAX_WINDOW_SECONDS); k < seconds; k++) {
      const missedKw =
        fromKw === null || pvKw === null ? fromKw : fromKw + ((pvKw - fromKw) * k) / seconds;
      if (order) this.smoother.step({ pvKw: missedKw, soc, windowSeconds: order.windowSeconds });
      else this.smoother.observe(missedKw);
    }
  }

  private bridged(pvKw: number | null, seconds: number): number | null {
    this.pvAgeSeconds = pvKw === null ? this.pvAgeSeconds + seconds : 0;
    if (pvKw !== null || this.pvAgeSeconds > PV_HOLD_SECONDS) this.lastPvKw = pvKw;
    return this.lastPvKw;
  }
}

/** The device's own ratings bind even where the configuration allows more. */
function withinDeviceLimits(wish: Setpoint, { soc, limits }: BatteryStatus): Setpoint {
  if (!limits || soc === null || wish.batteryKw === 0) return wish;
  const discharging = wish.batteryKw > 0;
  const spent = discharging ? soc <= (limits.minSoc ?? 0) : soc >= (limits.maxSoc ?? 1);
  if (spent) return { batteryKw: 0, limitedBy: 'device-soc' };
  const mostKw = (discharging ? limits.dischargeKw : limits.chargeKw) ?? Infinity;
  if (Math.abs(wish.batteryKw) <= mostKw) return wish;
  return { batteryKw: discharging ? mostKw : 0 - mostKw, limitedBy: 'device-power' };
}
