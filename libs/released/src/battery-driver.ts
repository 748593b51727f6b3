import type { DerConfig, GatewayState, Policy } from '@sunkeel/contracts';
import {
  type ControlMode,
  DerController,
  type OutputTarget,
  type Setpoint,
} from '@sunkeel/der-control';
import { type BatteryStatus, REVERSION_SECONDS } from '@sunkeel/inverters';
import { settingsOf } from './smoothers.js';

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
  private readonly controller: DerController;
  private previousState: GatewayState | null = null;

  constructor(
    policy: Policy,
    der: DerConfig,
    private readonly reversionSeconds = REVERSION_SECONDS,
  ) {
    this.controller = new DerController(der);
    this.reconfigure(policy, der);
  }

  reconfigure(policy: Policy, given: DerConfig): void {
    const [der, options] = settingsOf(policy, given);
    this.controller.configure(der, { ...options, reversionSeconds: this.reversionSeconds });
  }

  get working(): boolean {
    return this.controller.batteryWorks;
  }

  /** Null when nothing may be written. `cycles` have passed since the previous call. */
  decide(operating: OperatingState, readings: Readings, cycles: number): Setpoint | null {
    const { state, windowSeconds, target } = operating;
    const { soc, limits: deviceLimits, drivable } = readings.battery;
    const glide = state === 'fallback' || this.previousState === 'fallback';
    const mode = modeOf(operating);
    this.previousState = state;
    const { batteryKw, limitedBy } = this.controller.step({
      ...readings,
      soc,
      deviceLimits,
      drivable,
      mode,
      windowSeconds,
      glide,
      target,
      cycles,
    });
    return drivable && mode !== 'watch' ? { batteryKw, limitedBy } : null;
  }

  written(setpointKw: number): void {
    this.controller.written(setpointKw);
  }

  /** The controller has this cycle's readings already. */
  notWritten(_readings?: Readings): void {
    this.controller.written(null);
  }
}

function modeOf({ state, rampOut }: OperatingState): ControlMode {
  if (state === 'monitoring') return 'watch';
  if (state === 'stopped') return 'stop';
  if (rampOut === undefined) return 'drive';
  return rampOut === 'now' ? 'rest' : 'ramp-out';
}
