import { dataFrameBytes, type StationConfig, type StreamConfig } from './configuration.js';
import { PAYLOAD_AT } from './envelope.js';

/** What a signed 16-bit field holds when its value is unknown. */
export const MISSING = -0x8000;
export const ANGLE_STEPS_PER_RAD = 10_000;
export const FREQUENCY_STEPS_PER_HZ = 1000;
export const ROCOF_STEPS = 100;

/** Fields of STAT. */
export const STAT = {
  /** Any bit: a PMU error, test mode or filler. */
  dataError: 0xc000,
  syncLost: 0x2000,
  sortedByArrival: 0x1000,
  trigger: 0x0800,
  configChanging: 0x0400,
  modified: 0x0200,
  /** 0 not given; n from 1 to 6 under 10^(n-8) s; 7 worse or unknown. */
  timeError: 0x01c0,
} as const;

export interface Phasor {
  /** RMS volts or amperes. */
  magnitude: number;
  angleRad: number;
}

/** One station's values in one frame, in the order of its configuration. NaN is a missing value. */
export interface StationReading {
  stat: number;
  frequencyHz: number;
  rocofHzPerS: number;
  phasors: Phasor[];
  analogs?: number[];
  digitals?: number[];
}

/** A station's values lie in this order: STAT, phasor pairs, frequency, ROCOF, analogs, words. */
interface Block {
  polar: boolean;
  floatPhasors: boolean;
  floatFrequency: boolean;
  floatAnalogs: boolean;
  nominalHz: number;
  statAt: number;
  frequencyAt: number;
  digitalsAt: number;
  end: number;
}

/**
 * The newest data frame of one stream. Each frame overwrites the last, so that decoding allocates
 * nothing: take what you need during the call, or a copy from `readings`.
 */
export class DataFrame {
  readonly idcode: number;
  readonly size: number;
  soc = 0;
  fracsec = 0;
  timeFlags = 0;
  private readonly blocks: Block[] = [];
  /** Scaled, with phasors in the station's own notation. */
  private readonly values: Float64Array;
  private readonly gains: Float64Array;
  private readonly offsets: Float64Array;

  constructor(readonly config: StreamConfig) {
    this.idcode = config.idcode;
    this.size = dataFrameBytes(config);
    let end = 0;
    for (const { format, nominalHz, phasors, analogs, digitals } of config.stations) {
      const statAt = end;
      const frequencyAt = statAt + 1 + 2 * phasors.length;
      const digitalsAt = frequencyAt + 2 + analogs.length;
      end = digitalsAt + digitals.length;
      const { polar, floatPhasors, floatFrequency, floatAnalogs } = format;
      const places = { nominalHz, statAt, frequencyAt, digitalsAt, end };
      this.blocks.push({ polar, floatPhasors, floatFrequency, floatAnalogs, ...places });
    }
    this.values = new Float64Array(end);
    this.gains = new Float64Array(end);
    this.offsets = new Float64Array(end);
    config.stations.forEach((station, n) => this.setScales(station, this.blocks[n]));
  }

  /** Unix milliseconds, with their fraction. */
  get timeMs(): number {
    return this.soc * 1000 + (this.fracsec * 1000) / this.config.timeBase;
  }

  stat(station: number): number {
    return this.values[this.blocks[station].statAt];
  }

  frequencyHz(station: number): number {
    return this.values[this.blocks[station].frequencyAt];
  }

  /** For a device whose FREQ does not mean what the standard says. */
  setFrequencyHz(station: number, frequencyHz: number): void {
    this.values[this.blocks[station].frequencyAt] = frequencyHz;
  }

  magnitude(station: number, phasor: number): number {
    const { polar, statAt } = this.blocks[station];
    const first = this.values[statAt + 1 + 2 * phasor];
    const second = this.values[statAt + 2 + 2 * phasor];
    if (polar) return Number.isNaN(second) ? NaN : first;
    return Math.sqrt(first * first + second * second);
  }

  /** From -π to π. */
  angleRad(station: number, phasor: number): number {
    const { polar, statAt } = this.blocks[station];
    const at = statAt + 1 + 2 * phasor;
    const first = this.values[at];
    const second = this.values[at + 1];
    const onWire = polar ? (Number.isNaN(first) ? NaN : second) : Math.atan2(second, first);
    return wrapAngle(onWire - this.offsets[at]);
  }

  /** A copy of every value, one entry a station. */
  readings(): Required<StationReading>[] {
    return this.blocks.map(({ frequencyAt, digitalsAt, end }, station) => ({
      stat: this.stat(station),
      frequencyHz: this.frequencyHz(station),
      rocofHzPerS: this.values[frequencyAt + 1],
      phasors: this.config.stations[station].phasors.map((_, phasor) => ({
        magnitude: this.magnitude(station, phasor),
        angleRad: this.angleRad(station, phasor),
      })),
      analogs: Array.from(this.values.subarray(frequencyAt + 2, digitalsAt)),
      digitals: Array.from(this.values.subarray(digitalsAt, end)),
    }));
  }

  /** Takes in a frame of `size` bytes whose CRC is good. */
  read(view: DataView, frameAt: number): void {
    const { values, gains, offsets, blocks } = this;
    const fraction = view.getInt32(frameAt + 10);
    this.soc = view.getUint32(frameAt + 6);
    this.timeFlags = fraction >>> 24;
    this.fracsec = fraction & 0xff_ffff;
    let at = frameAt + PAYLOAD_AT;
    for (let n = 0; n < blocks.length; n++) {
      const block = blocks[n];
      const { frequencyAt, digitalsAt, end } = block;
      let to = block.statAt;
      values[to++] = view.getUint16(at);
      at += 2;
      if (block.floatPhasors) {
        for (; to < frequencyAt; to += 2, at += 8) {
          values[to] = view.getFloat32(at) * gains[to];
          values[to + 1] = view.getFloat32(at + 4) * gains[to + 1];
        }
      } else {
        for (; to < frequencyAt; to += 2, at += 4) {
          // A polar magnitude is unsigned, so 0x8000 is a value like any other.
          values[to] = (block.polar ? view.getUint16(at) : integer(view, at)) * gains[to];
          values[to + 1] = integer(view, at + 2) * gains[to + 1];
        }
      }
      if (block.floatFrequency) {
        values[to++] = view.getFloat32(at);
        values[to++] = view.getFloat32(at + 4);
        at += 8;
      } else {
        values[to++] = block.nominalHz + integer(view, at) / FREQUENCY_STEPS_PER_HZ;
        values[to++] = integer(view, at + 2) / ROCOF_STEPS;
        at += 4;
      }
      if (block.floatAnalogs) {
        for (; to < digitalsAt; to++, at += 4) {
          values[to] = view.getFloat32(at) * gains[to] + offsets[to];
        }
      } else {
        for (; to < digitalsAt; to++, at += 2) {
          values[to] = integer(view, at) * gains[to] + offsets[to];
        }
      }
      for (; to < end; to++, at += 2) values[to] = view.getUint16(at);
    }
  }

  private setScales({ phasors, analogs }: StationConfig, block: Block): void {
    const angleGain = block.floatPhasors ? 1 : 1 / ANGLE_STEPS_PER_RAD;
    phasors.forEach(({ scale, angleOffsetRad }, n) => {
      const at = block.statAt + 1 + 2 * n;
      this.gains.set([scale, block.polar ? angleGain : scale], at);
      this.offsets[at] = angleOffsetRad;
    });
    analogs.forEach(({ gain, offset }, n) => {
      this.gains[block.frequencyAt + 2 + n] = gain;
      this.offsets[block.frequencyAt + 2 + n] = offset;
    });
  }
}

function integer(view: DataView, at: number): number {
  const value = view.getInt16(at);
  return value === MISSING ? NaN : value;
}

/** π rounds up on the wire, as a float and as an integer, and should not come back as -π. */
const HALF_TURN_ON_WIRE = 3.141_61;

export function wrapAngle(angleRad: number): number {
  if (Math.abs(angleRad) <= HALF_TURN_ON_WIRE) return angleRad;
  return angleRad - 2 * Math.PI * Math.round(angleRad / (2 * Math.PI));
}
