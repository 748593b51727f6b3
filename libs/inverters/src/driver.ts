import type { DeviceLimits } from '@sunkeel/der-control';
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
  /** The device refuses every write that would end its set-point. */
  cannotWrite?(): void;
  /** The device did not answer, and may have restarted. */
  forget(): void;
}

export function readingOf(value: number | null, whyNot: string): Reading {
  return { value, fault: value === null ? whyNot : null };
}

/** The driver sends the device nothing for now, on purpose. */
export class SilenceError extends Error {
  override readonly name = 'SilenceError';
}
