export interface SmootherInput {
  /** Null when unknown, and then the battery does nothing. */
  pvKw: number | null;
  soc: number | null;
  windowSeconds: number;
  /** Move to a changed window at the ramp limit instead of at once. `adaptive` always does. */
  glide?: boolean;
}

export interface Setpoint {
  /** Positive when discharging. */
  batteryKw: number;
  /** The limit that bound it, if one did. */
  limitedBy: string | null;
}

/** The fast loop beside one battery. Call one of its methods every second. */
export interface Smoother {
  step(input: SmootherInput): Setpoint;
  /** For a second in which the battery is not driven, so that smoothing resumes without a jump. */
  observe(pvKw: number | null): void;
}

export function isKnown(value: number | null): value is number {
  return value !== null && Number.isFinite(value);
}
