import {
  COMPONENTS,
  type ConfigKind,
  dataFrameBytes,
  type DigitalWord,
  FORMAT_BITS,
  type PhasorChannel,
  PHUNIT_STEPS,
  SHORT_NAME_BYTES,
  type StationConfig,
  type StationFormat,
  type StreamConfig,
} from './configuration.js';
import { MAX_FRAME_BYTES } from './envelope.js';

export const MAX_STATIONS = 4096;

const GLOBAL_ID_BYTES = 16;
/** Latitude, longitude, elevation, service class, window and group delay. */
const SITE_BYTES = 21;

export class BadConfiguration extends Error {}

const utf8 = new TextDecoder('utf-8', { fatal: true });
const latin1 = new TextDecoder('latin1');

/** Devices older than CFG-3 use a code page for what ASCII lacks. NULs are padding. */
export function decodeText(bytes: Uint8Array): string {
  let text: string;
  try {
    text = utf8.decode(bytes);
  } catch {
    text = latin1.decode(bytes);
  }
  return text.replaceAll('\0', ' ').trim();
}

class Reader {
  private readonly view: DataView;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Steps over the bytes and says where they began. */
  take(count: number): number {
    if (count > this.left) throw new BadConfiguration('it ends before its last channel');
    this.at += count;
    return this.at - count;
  }

  u8 = (): number => this.view.getUint8(this.take(1));
  u16 = (): number => this.view.getUint16(this.take(2));
  i16 = (): number => this.view.getInt16(this.take(2));
  u32 = (): number => this.view.getUint32(this.take(4));
  f32 = (): number => this.view.getFloat32(this.take(4));

  name(long: boolean): string {
    const from = this.take(long ? this.u8() : SHORT_NAME_BYTES);
    return decodeText(this.bytes.subarray(from, this.at));
  }
}

/** The payload runs from TIME_BASE to DATA_RATE. Throws BadConfiguration. */
export function decodeConfig(kind: ConfigKind, idcode: number, payload: Uint8Array): StreamConfig {
  const reader = new Reader(payload);
  const timeBase = reader.u32() & 0xff_ffff;
  const count = reader.u16();
  if (timeBase === 0) throw new BadConfiguration('its TIME_BASE is 0');
  if (count === 0 || count > MAX_STATIONS) {
    throw new BadConfiguration(`it has ${count} PMUs, and 1 to ${MAX_STATIONS} are allowed`);
  }
  const stations = Array.from({ length: count }, () => readStation(reader, kind === 'cfg3'));
  const config = { idcode, timeBase, dataRate: reader.i16(), stations };
  if (reader.left > 0) throw new BadConfiguration(`${reader.left} bytes follow its DATA_RATE`);
  if (kind !== 'cfg1' && dataFrameBytes(config) > MAX_FRAME_BYTES) {
    throw new BadConfiguration('its channels do not fit in a data frame of 65,535 bytes');
  }
  return config;
}

function readStation(reader: Reader, cfg3: boolean): StationConfig {
  const name = reader.name(cfg3);
  const idcode = reader.u16();
  if (cfg3) reader.take(GLOBAL_ID_BYTES);
  const format = formatOf(reader.u16());
  const counts = [reader.u16(), reader.u16(), reader.u16()];
  const names = (length: number): string[] => Array.from({ length }, () => reader.name(cfg3));
  const phasorNames = names(counts[0]);
  const analogNames = names(counts[1]);
  const digitalNames = Array.from({ length: counts[2] }, () => names(16));

  const phasors = phasorNames.map((each) =>
    cfg3 ? readPhasorScale(reader, each) : readPhasorUnit(reader, each, format),
  );
  const analogs = analogNames.map((each) => {
    if (cfg3) return { name: each, gain: reader.f32(), offset: reader.f32() };
    reader.take(4);
    return { name: each, gain: 1, offset: 0 };
  });
  const digitals = digitalNames.map((each): DigitalWord => {
    return { names: each, normalMask: reader.u16(), validMask: reader.u16() };
  });
  if (cfg3) reader.take(SITE_BYTES);
  const nominalHz = reader.u16() & 1 ? 50 : 60;
  return { name, idcode, format, phasors, analogs, digitals, nominalHz, changeCount: reader.u16() };
}

function formatOf(word: number): StationFormat {
  const [polar, floatPhasors, floatAnalogs, floatFrequency] = FORMAT_BITS.map(
    (_, bit) => (word & (1 << bit)) !== 0,
  );
  return { polar, floatPhasors, floatAnalogs, floatFrequency };
}

function readPhasorUnit(reader: Reader, name: string, format: StationFormat): PhasorChannel {
  const unit = reader.u32();
  const scale = format.floatPhasors ? 1 : (unit & 0xff_ffff) / PHUNIT_STEPS;
  return { name, kind: unit >>> 24 === 0 ? 'voltage' : 'current', scale, angleOffsetRad: 0 };
}

function readPhasorScale(reader: Reader, name: string): PhasorChannel {
  const type = (reader.u32() >> 8) & 0x0f;
  const kind = type & 0x08 ? 'current' : 'voltage';
  const component = COMPONENTS[type & 0x07];
  const channel: PhasorChannel = { name, kind, scale: reader.f32(), angleOffsetRad: reader.f32() };
  return component ? { ...channel, component } : channel;
}
