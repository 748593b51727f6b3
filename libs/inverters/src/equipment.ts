import type { DeviceLimits } from '@sunkeel/der-control';

/** Unless configured otherwise, a SunSpec battery drops a set-point that is this old. */
export const REVERSION_SECONDS = 10;

/** A value, or null and why. */
export interface Reading {
  value: number | null;
  fault: string | null;
  /** How far off it may be, where it is not measured but worked out from other readings. */
  uncertainty?: number;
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
  /** How long the battery holds a set-point that is not renewed, if not the usual time. */
  readonly reversionSeconds?: number;
  /** The set-point that it last took. Within the dead band, that is an earlier one. */
  readonly toldKw?: number | null;
  /** Where these devices are, for a message that names them. */
  placeOf?(device: 'PV' | 'battery' | 'meter'): string;
  /** A cycle calls this and `readBattery` together, so that a hybrid is read once for both. */
  readPvKw(): Promise<Reading>;
  readBattery(): Promise<BatteryStatus>;
  /** Positive when discharging. It is read anew only where a write may have changed it. */
  readBatteryKw(): Promise<Reading>;
  /** Gives the fault, or null when the battery took the set-point. */
  setBatteryKw(powerKw: number): Promise<string | null>;
  /** Hands a battery that was driven back to its own control. Gives the fault, or null. */
  release?(): Promise<string | null>;
  /**
   * Limits the DER's whole PV. Call it in each cycle that drives, after `setBatteryKw`. With a null
   * `limitKw`, only what was found on the inverters holds. `safeKw` is to hold if the gateway dies,
   * and null means what was found. Gives the fault, or null.
   */
  limitPv?(limitKw: number | null, safeKw: number | null): Promise<string | null>;
  /**
   * Ends the limiting. Null puts back what was found, and a number leaves that limit with no timer.
   * It sends nothing once that is done, or to an inverter that was never limited.
   */
  releasePv?(leaveKw: number | null): Promise<string | null>;
  /** The most that PV can give under the limits that `limitPv` found on it. Null with none. */
  readonly pvCeilingKw?: number | null;
  /**
   * The power at the connection point, positive when exporting. With no meter, both the value and
   * the fault are null. Call it together with `readPvKw`, so that their time-outs do not add up.
   */
  readExportKw?(): Promise<Reading>;
}
