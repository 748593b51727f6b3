import type { DeviceLimits } from '@sunkeel/smoothing';

/** Without a new set-point for this long, the battery goes to 0 kW by itself. */
export const REVERSION_SECONDS = 10;

/** A value, or null and why. */
export interface Reading {
  value: number | null;
  fault: string | null;
}

export interface BatteryStatus {
  soc: number | null;
  limits: DeviceLimits | null;
  /** Whether it would take a set-point now. */
  drivable: boolean;
  fault: string | null;
}

/** A DER's PV and battery, as the agent sees them. No method rejects: trouble is a fault. */
export interface Equipment {
  /** Why the battery has no usable control. Null when it has, or has not been reached yet. */
  readonly unable: string | null;
  readPvKw(): Promise<Reading>;
  readBattery(): Promise<BatteryStatus>;
  /** Positive when discharging. */
  readBatteryKw(): Promise<Reading>;
  /** Gives the fault, or null when the battery took the set-point. */
  setBatteryKw(powerKw: number): Promise<string | null>;
}
