import type { DeviceLimits } from '@sunkeel/der-control';
import type { LimitControl } from '@sunkeel/sunspec';
import type { Reading } from './equipment.js';

/** What one device shows in one cycle. A part that it does not serve is left out. */
export interface Measurement {
  pv?: Reading;
  /** The power at the connection point, positive when exporting. */
  meter?: Reading;
  battery?: {
    power: Reading;
    soc: Reading;
    limits: DeviceLimits | null;
    local: boolean;
  };
}

/** What a device is, for the day on site. Null where it does not say. */
export interface DeviceFacts {
  name: string;
  serial: string | null;
  models: number[];
  /** The modules of model 160, each with what it is taken for. */
  dcInputs: { name: string; role: string | null; powerKw: number | null }[];
  /** How it takes a set-point, in words. */
  control: string | null;
  acKw: number | null;
  batteryKwh: number | null;
}

/** How a device's PV can be limited. A meter has no controls, and no problem either. */
export interface PvControls {
  /** Empty where the device gives none. */
  serial: string;
  /** The usable ones, best first. They are new objects after each discovery. */
  controls: LimitControl[];
  /** Why there is none. */
  problem: string | null;
  /** What 100 % means. */
  ratingKw: number | null;
}

/** One device, by SunSpec or by a profile. Its methods reject when the device does not answer. */
export interface Driver {
  /** Why its battery cannot be driven, as far as is known. */
  readonly unable: string | null;
  /** Equal for two drivers that have turned out to reach the same device. */
  readonly fingerprint: string | null;
  /** Infinity for a battery that holds a set-point for ever. */
  readonly watchdogSeconds: number;
  describe(): Promise<DeviceFacts>;
  read(): Promise<Measurement>;
  readBatteryKw(): Promise<Reading>;
  /** Gives the power that the battery is now told, which the dead band may leave as it was. */
  set(powerKw: number): Promise<number>;
  /** Hands the battery back to its own control. */
  release(): Promise<void>;
  /** Puts the controls back as they were before the first write, whatever that was. */
  restore(): Promise<void>;
  /** It only reads. A driver without it cannot limit PV. */
  pvControls?(): Promise<PvControls>;
  /** The device refuses every write that would end its set-point. */
  cannotWrite?(): void;
  /** The device did not answer, and may have restarted. */
  forget(): void;
}

export const NO_PROFILE_LIMIT = 'only SunSpec devices are limited, and it has a profile';

export async function pvControlsOf(driver: Driver): Promise<PvControls> {
  const none = { serial: '', controls: [], problem: NO_PROFILE_LIMIT, ratingKw: null };
  return driver.pvControls?.() ?? none;
}

export function readingOf(value: number | null, whyNot: string): Reading {
  return { value, fault: value === null ? whyNot : null };
}

/** The driver sends the device nothing for now, on purpose. */
export class SilenceError extends Error {
  override readonly name = 'SilenceError';
}
