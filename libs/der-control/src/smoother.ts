/** Many batteries give their charge in whole percent, so a reading may be this far off. */
export const SOC_ROUNDING = 0.005;

/** What the battery itself allows. Null where it does not say. */
export interface DeviceLimits {
  chargeKw: number | null;
  dischargeKw: number | null;
  minSoc: number | null;
  maxSoc: number | null;
}

/** Where a dispatcher wants PV plus battery. Between the bounds the battery may rest. */
export interface OutputTarget {
  outputKw: number;
  lowKw: number;
  highKw: number;
}

export interface SmootherInput {
  /** Null when unknown. */
  pvKw: number | null;
  /** Null when unknown, and then the battery does nothing. */
  soc: number | null;
  /** Measured before this cycle's set-point is written. Without it, the battery is taken to obey. */
  batteryKw?: number | null;
  deviceLimits?: DeviceLimits | null;
  windowSeconds: number;
  /** Move to a changed window at the ramp limit instead of at once. `adaptive` always does. */
  glide?: boolean;
  /** Bring the battery to 0 kW at the ramp limit, whatever the window. */
  rampOut?: boolean;
  /** `adaptive` holds it in place of the window, the reserve and the DER's own limit. */
  target?: OutputTarget | null;
}

export type SetpointLimit =
  | 'ramp'
  | 'reserve'
  | 'target'
  | 'power'
  | 'min-soc'
  | 'max-soc'
  | 'pv'
  | 'device-power'
  | 'device-soc'
  | 'unknown-pv'
  | 'unknown-soc'
  | 'stop';

export interface Setpoint {
  /** Positive when discharging. */
  batteryKw: number;
  /** The limit that bound it, if one did. */
  limitedBy: SetpointLimit | null;
}

/** The fast loop beside one battery. Call one of its methods in every cycle. */
export interface Smoother {
  step(input: SmootherInput): Setpoint;
  /** For a cycle in which the battery is not driven, so that smoothing resumes without a jump. */
  observe(pvKw: number | null, batteryKw?: number | null): void;
}

/** A smoother for a real battery, which does not always get the set-point that was planned. */
export interface GatewaySmoother extends Smoother {
  /**
   * Call it after `step` or `observe`, if the battery gives this power in place of what was planned.
   * It corrects that cycle and adds none. Smoothing then resumes without a jump, as after `observe`.
   */
  overrule(batteryKw: number | null): void;
}

export function isKnown(value: number | null | undefined): value is number {
  return Number.isFinite(value);
}
