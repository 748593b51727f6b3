import {
  COMPONENTS,
  FORMAT_BITS,
  LAST_FRAGMENT,
  type PhasorChannel,
  PHUNIT_STEPS,
  SHORT_NAME_BYTES,
  type StationConfig,
  type StreamConfig,
} from './configuration.js';
import { ENVELOPE_BYTES, type FrameTime, MAX_FRAME_BYTES, wrapPayload } from './envelope.js';

const LONG_NAME_BYTES = 255;
const MAX_FRAGMENT_BYTES = MAX_FRAME_BYTES - ENVELOPE_BYTES - 2;
const RESERVED_COMPONENT = 3;
const SPACE = 0x20;

const encoder = new TextEncoder();

class Writer {
  readonly bytes: number[] = [];

  u16(...values: number[]): void {
    for (const value of values) this.bytes.push((value >> 8) & 0xff, value & 0xff);
  }

  u32(value: number): void {
    this.u16(value >>> 16, value);
  }

  f32(...values: number[]): void {
    for (const bits of new Uint32Array(Float32Array.from(values).buffer)) this.u32(bits);
  }

  /** A name that is too long is cut between two characters. */
  name(text: string, long: boolean): void {
    const field = new Uint8Array(long ? LONG_NAME_BYTES : SHORT_NAME_BYTES).fill(SPACE);
    const { written } = encoder.encodeInto(text, field);
    this.bytes.push(...(long ? [written, ...field.subarray(0, written)] : field));
  }
}

/** Whether CFG-2 can state every scale. It has no offsets, and does not scale floats or analogs. */
export function fitsCfg2({ stations }: StreamConfig): boolean {
  return stations.every(
    ({ format, phasors, analogs }) =>
      analogs.every(({ gain, offset }) => gain === 1 && offset === 0) &&
      phasors.every(({ scale, angleOffsetRad }) => {
        const stated = format.floatPhasors ? 1 : phunitOf(scale) / PHUNIT_STEPS;
        return angleOffsetRad === 0 && Math.abs(stated - scale) <= 1e-4 * scale;
      }),
  );
}

/** A CFG-2 frame, or CFG-1. Names are cut to 16 bytes. */
export function encodeConfig(
  config: StreamConfig,
  time: FrameTime,
  kind: 'cfg1' | 'cfg2' = 'cfg2',
): Uint8Array {
  return wrapPayload(kind, config.idcode, time, Uint8Array.from(payloadOf(config, false)));
}

/** One CFG-3 frame, or its fragments when the payload is longer than `fragmentBytes`. */
export function encodeConfig3(
  config: StreamConfig,
  time: FrameTime,
  fragmentBytes = MAX_FRAGMENT_BYTES,
): Uint8Array[] {
  const payload = payloadOf(config, true);
  const count = Math.ceil(payload.length / fragmentBytes);
  return Array.from({ length: count }, (_, n) => {
    const index = count === 1 ? 0 : n === count - 1 ? LAST_FRAGMENT : n + 1;
    const part = payload.slice(n * fragmentBytes, (n + 1) * fragmentBytes);
    const fragment = Uint8Array.from([index >> 8, index & 0xff].concat(part));
    return wrapPayload('cfg3', config.idcode, time, fragment);
  });
}

function payloadOf(config: StreamConfig, cfg3: boolean): number[] {
  const writer = new Writer();
  writer.u32(config.timeBase);
  writer.u16(config.stations.length);
  for (const station of config.stations) writeStation(writer, station, cfg3);
  writer.u16(config.dataRate);
  return writer.bytes;
}

function writeStation(writer: Writer, station: StationConfig, cfg3: boolean): void {
  const { format, phasors, analogs, digitals } = station;
  writer.name(station.name, cfg3);
  writer.u16(station.idcode);
  // No global id.
  if (cfg3) writer.f32(0, 0, 0, 0);
  writer.u16(FORMAT_BITS.reduce((word, key, bit) => word | (Number(format[key]) << bit), 0));
  writer.u16(phasors.length, analogs.length, digitals.length);
  for (const { name } of [...phasors, ...analogs]) writer.name(name, cfg3);
  for (const { names } of digitals) {
    for (let bit = 0; bit < 16; bit++) writer.name(names[bit] ?? '', cfg3);
  }
  for (const phasor of phasors) writePhasorScale(writer, phasor, cfg3);
  for (const { gain, offset } of analogs) {
    if (cfg3) writer.f32(gain, offset);
    else writer.u32(1);
  }
  for (const { normalMask, validMask } of digitals) writer.u16(normalMask, validMask);
  if (cfg3) {
    // An unknown place, the measurement class, and no window or group delay.
    writer.f32(Infinity, Infinity, Infinity);
    writer.bytes.push(...encoder.encode('M'));
    writer.u16(0, 0, 0, 0);
  }
  writer.u16(station.nominalHz === 50 ? 1 : 0, station.changeCount);
}

function writePhasorScale(writer: Writer, phasor: PhasorChannel, cfg3: boolean): void {
  const current = Number(phasor.kind === 'current');
  if (!cfg3) return writer.u32((current << 24) | phunitOf(phasor.scale));
  const component = phasor.component ? COMPONENTS.indexOf(phasor.component) : RESERVED_COMPONENT;
  writer.u32(((current << 3) | component) << 8);
  writer.f32(phasor.scale, phasor.angleOffsetRad);
}

function phunitOf(scale: number): number {
  return Math.min(0xff_ffff, Math.round(scale * PHUNIT_STEPS));
}
