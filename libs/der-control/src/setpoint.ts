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
  /** The most that the PV may give, where the feeder's rules need it limited. */
  pvLimitKw?: number;
}

export type SetpointLimit =
  | 'ramp'
  | 'export'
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
