import type { DeviceLimits, OutputTarget, Setpoint } from './setpoint.js';

/** One cycle's readings. Each is null when it is unknown. */
export interface Readings {
  pvKw: number | null;
  /** Positive when discharging, and measured before this cycle's set-point is written. */
  batteryKw?: number | null;
  /** The state of charge, from 0 to 1. */
  soc?: number | null;
  /** At the connection point: the output less the load. */
  exportKw?: number | null;
}

/**
 * - `drive` keeps the rules.
 * - `ramp-out` brings the battery to 0 kW and lifts the PV limit, as fast as the ramp rules allow.
 * - `shut-down` does the same, but ends with a limit that keeps the export rules with no load.
 * - `rest` holds the battery at 0 kW, and keeps what rules it can by limiting the PV.
 * - `stop` holds the battery at 0 kW, and limits the PV only for export rules.
 * - `watch` asks for nothing. It follows the plant, so that driving can resume without a jump.
 */
export const CONTROL_MODES = ['drive', 'ramp-out', 'shut-down', 'rest', 'stop', 'watch'] as const;
export type ControlMode = (typeof CONTROL_MODES)[number];

export interface ControlInput extends Readings {
  /** What the battery should give when no rule needs it. Negative charges it from the PV. */
  baseKw?: number;
  /** `drive` unless given. */
  mode?: ControlMode;
  /** The output follows the mean of this many seconds of PV. 1 unless given. */
  windowSeconds?: number;
  /** Under `paper`: move to a changed window at the ramp limit, and not at once. */
  glide?: boolean;
  /** It takes the place of the window and the base power. The DER's own rules still bound it. */
  target?: OutputTarget | null;
  deviceLimits?: DeviceLimits | null;
  /** A limit that someone else has put on the PV. */
  pvCeilingKw?: number | null;
  /** False when the battery would take no set-point in this cycle. */
  drivable?: boolean;
  /** How many cycles have passed since the last step. 1 unless given. */
  cycles?: number;
}

export interface ControlOutput extends Setpoint {
  /** Null for no limit. */
  pvLimitKw: number | null;
  /** The id of the rule that bound the output, if one did. */
  rule: string | null;
  /** An estimate of the PV power that the limit holds back now. Null when that is unknown. */
  curtailedKw: number | null;
}
