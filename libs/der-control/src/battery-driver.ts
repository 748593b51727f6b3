import {
  type DerConfig,
  type GatewayState,
  MAX_WINDOW_SECONDS,
  type Policy,
} from '@sunkeel/contracts';
import { createSmoother } from './create-smoother.js';
import type { DeviceLimits, GatewaySmoother, OutputTarget, Setpoint } from './smoother.js';

interface BatteryStatus {
  soc: number | null;
  limits: DeviceLimits | null;
  drivable: boolean;
}

/** A lost reading or two must not take the battery out of a ramp. */
const PV_HOLD_SECONDS = 3;

export interface OperatingState {
  state: GatewayState;
  windowSeconds: number;
  /** Bring the battery to 0 kW, at the ramp limit or at once. */
  rampOut?: 'ramp' | 'now';
  target?: OutputTarget | null;
}

export interface Readings {
  pvKw: number | null;
  batteryKw: number | null;
  battery: BatteryStatus;
}

/** From the operating state and one cycle's readings to a set-point. */
export class BatteryDriver {
  private smoother: GatewaySmoother;
  private readonly cycleSeconds: number;
  private lastPvKw: number | null = null;
  private pvAgeSeconds = 0;
  /** How the battery was last driven, for as long as it still holds that set-point. */
  private driving: (OperatingState & { battery: BatteryStatus }) | null = null;
  /** The last set-point that the battery took, and how many cycles have gone without one since. */
  private writtenKw = 0;
  private unwrittenCycles = 0;

  constructor(
    policy: Policy,
    der: DerConfig,
    private readonly reversionSeconds = Infinity,
  ) {
    this.smoother = createSmoother(policy, der);
    this.cycleSeconds = der.cycleSeconds ?? 1;
  }

  /** Takes other limits, and carries on from the set-point that the battery holds. */
  reconfigure(policy: Policy, der: DerConfig): void {
    this.smoother = createSmoother(policy, der);
    if (this.lastPvKw !== null) this.smoother.observe(this.lastPvKw, this.writtenKw);
  }

  /** Whether the battery holds a set-point of ours other than 0 kW. */
  get working(): boolean {
    return this.writtenKw !== 0;
  }

  /** Null when nothing may be written. `cycles` have passed since the previous call. */
  decide(operating: OperatingState, readings: Readings, cycles: number): Setpoint | null {
    const { battery, batteryKw } = readings;
    const { state, windowSeconds, rampOut } = operating;
    this.fillMissed(cycles, readings.pvKw);
    const pvKw = this.bridged(readings.pvKw, cycles);
    const resting = state === 'monitoring' || state === 'stopped';
    if (resting) this.forgetSetpoint();
    if (resting || !battery.drivable) {
      this.coast(pvKw, batteryKw);
      return state === 'stopped' && battery.drivable ? { batteryKw: 0, limitedBy: 'stop' } : null;
    }
    const setpoint = this.smoother.step({
      pvKw,
      batteryKw,
      soc: battery.soc,
      deviceLimits: battery.limits,
      windowSeconds,
      glide: state === 'fallback' || this.driving?.state === 'fallback',
      rampOut: rampOut !== undefined,
      target: operating.target,
    });
    this.driving = { ...operating, battery };
    // A ramp-out is over when the output meets PV. It must not go on to guard the next cloud.
    const over = rampOut === 'now' || (rampOut && setpoint.batteryKw * this.writtenKw <= 0);
    if (!over) return setpoint;
    this.smoother.overrule(0);
    return { batteryKw: 0, limitedBy: null };
  }

  /** Call it when the battery has taken the set-point. */
  written(setpointKw: number): void {
    this.writtenKw = setpointKw;
    this.unwrittenCycles = 0;
  }

  /** Call it when it has not. Once its timer has run out, smoothing starts again from its power. */
  notWritten({ batteryKw }: Readings): void {
    if (this.reverted()) this.smoother.overrule(batteryKw);
  }

  /** The smoother counts calls, so it is given each missed cycle, with interpolated PV. */
  private fillMissed(cycles: number, pvKw: number | null): void {
    const fromKw = this.lastPvKw;
    const longest = MAX_WINDOW_SECONDS / this.cycleSeconds;
    for (let k = Math.max(1, cycles - longest); k < cycles; k++) {
      const known = fromKw !== null && pvKw !== null;
      this.coast(known ? fromKw + ((pvKw - fromKw) * k) / cycles : fromKw, null);
    }
  }

  /** A cycle with no new set-point. While the battery holds its last one, smoothing goes on. */
  private coast(pvKw: number | null, batteryKw: number | null): void {
    if (!this.driving || this.reverted()) return this.smoother.observe(pvKw, batteryKw);
    const { battery, windowSeconds, rampOut, target } = this.driving;
    const { soc, limits: deviceLimits } = battery;
    this.smoother.step({
      pvKw,
      soc,
      deviceLimits,
      windowSeconds,
      rampOut: rampOut !== undefined,
      target,
    });
  }

  /** Counts a cycle without a write, and tells whether the battery's timer has now run out. */
  private reverted(): boolean {
    const reverted = ++this.unwrittenCycles * this.cycleSeconds >= this.reversionSeconds;
    if (reverted) this.forgetSetpoint();
    return reverted;
  }

  private forgetSetpoint(): void {
    this.driving = null;
    this.writtenKw = 0;
  }

  private bridged(pvKw: number | null, cycles: number): number | null {
    this.pvAgeSeconds = pvKw === null ? this.pvAgeSeconds + cycles * this.cycleSeconds : 0;
    if (pvKw !== null || this.pvAgeSeconds > PV_HOLD_SECONDS) this.lastPvKw = pvKw;
    return this.lastPvKw;
  }
}
