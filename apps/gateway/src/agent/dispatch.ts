import {
  type DerConfig,
  type GatewayState,
  MAX_WINDOW_SECONDS,
  type Policy,
} from '@sunkeel/contracts';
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
  /** How the battery was last driven, for as long as it still holds that set-point. */
  private driving: (Order & { soc: number | null; ageSeconds: number }) | null = null;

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
    this.fillMissed(seconds, readPvKw);
    const pvKw = this.bridged(readPvKw, seconds);
    const resting = order.state === 'monitoring' || order.state === 'stopped';
    if (resting) this.driving = null;
    if (resting || !battery.drivable) {
      this.coast(pvKw);
      const stop = order.state === 'stopped' && battery.drivable;
      return stop ? { batteryKw: 0, limitedBy: 'stop' } : null;
    }
    const { soc } = battery;
    const glide = order.state === 'fallback' || this.driving?.state === 'fallback';
    this.driving = { ...order, soc, ageSeconds: 0 };
    const wish = this.smoother.step({ pvKw, soc, windowSeconds: order.windowSeconds, glide });
    return withinDeviceLimits(wish, battery);
  }

  /** The smoother counts calls, so it is given each missed second, with interpolated PV. */
  private fillMissed(seconds: number, pvKw: number | null): void {
    const fromKw = this.lastPvKw;
    for (let k = Math.max(1, seconds - MAX_WINDOW_SECONDS); k < seconds; k++) {
      const known = fromKw !== null && pvKw !== null;
      this.coast(known ? fromKw + ((pvKw - fromKw) * k) / seconds : fromKw);
    }
  }

  /**
   * A second with no new set-point. While the battery holds its last one, smoothing goes on as if
   * unbroken. Once it has reverted, smoothing starts again from 0 kW.
   */
  private coast(pvKw: number | null): void {
    if (this.driving && ++this.driving.ageSeconds >= REVERSION_SECONDS) this.driving = null;
    if (!this.driving) return this.smoother.observe(pvKw);
    const { soc, windowSeconds } = this.driving;
    this.smoother.step({ pvKw, soc, windowSeconds });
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
