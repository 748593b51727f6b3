import { ENVELOPE_BYTES } from './envelope.js';

export interface PhasorChannel {
  name: string;
  kind: 'voltage' | 'current';
  /** Volts or amperes for one unit on the wire. Only CFG-3 can give a float another than 1. */
  scale: number;
  /** Subtracted from the angle on the wire. CFG-3 only. */
  angleOffsetRad: number;
  /** CFG-3 only. */
  component?: 'zero' | 'positive' | 'negative' | 'a' | 'b' | 'c';
}

/** Value = gain × wire + offset. Before CFG-3 the scale is the vendor's own, and is not applied. */
export interface AnalogChannel {
  name: string;
  gain: number;
  offset: number;
}

export interface DigitalWord {
  /** Sixteen, from bit 0 up. */
  names: string[];
  normalMask: number;
  validMask: number;
}

export interface StationFormat {
  polar: boolean;
  floatPhasors: boolean;
  floatAnalogs: boolean;
  floatFrequency: boolean;
}

/** One PMU of a stream. */
export interface StationConfig {
  name: string;
  idcode: number;
  format: StationFormat;
  phasors: PhasorChannel[];
  analogs: AnalogChannel[];
  digitals: DigitalWord[];
  nominalHz: 50 | 60;
  changeCount: number;
}

export interface StreamConfig {
  idcode: number;
  timeBase: number;
  /** Positive: frames a second. Negative: seconds a frame. */
  dataRate: number;
  stations: StationConfig[];
}

export type ConfigKind = 'cfg1' | 'cfg2' | 'cfg3';

export function framesPerSecond({ dataRate }: StreamConfig): number {
  return dataRate < 0 ? -1 / dataRate : dataRate;
}

export function dataFrameBytes({ stations }: StreamConfig): number {
  let size = ENVELOPE_BYTES;
  for (const { format, phasors, analogs, digitals } of stations) {
    size += 2 + phasors.length * (format.floatPhasors ? 8 : 4) + (format.floatFrequency ? 8 : 4);
    size += analogs.length * (format.floatAnalogs ? 4 : 2) + 2 * digitals.length;
  }
  return size;
}

/** A station that sends polar floats, and so needs no scales. */
export function floatStation(station: {
  name: string;
  idcode: number;
  nominalHz: 50 | 60;
  phasors: readonly Pick<PhasorChannel, 'name' | 'kind'>[];
  analogs?: readonly string[];
}): StationConfig {
  return {
    name: station.name,
    idcode: station.idcode,
    format: { polar: true, floatPhasors: true, floatAnalogs: true, floatFrequency: true },
    phasors: station.phasors.map(({ name, kind }) => ({ name, kind, scale: 1, angleOffsetRad: 0 })),
    analogs: (station.analogs ?? []).map((name) => ({ name, gain: 1, offset: 0 })),
    digitals: [],
    nominalHz: station.nominalHz,
    changeCount: 0,
  };
}

/** FORMAT's bits, from bit 0 up. */
export const FORMAT_BITS = ['polar', 'floatPhasors', 'floatAnalogs', 'floatFrequency'] as const;

/** By the low three bits of a CFG-3 phasor's type. 3 and 7 are reserved. */
export const COMPONENTS = ['zero', 'positive', 'negative', undefined, 'a', 'b', 'c'] as const;

/** PHUNIT counts steps of 10 µV or 10 µA. */
export const PHUNIT_STEPS = 100_000;

export const SHORT_NAME_BYTES = 16;
export const LAST_FRAGMENT = 0xffff;
