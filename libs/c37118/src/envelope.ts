import { crc16 } from './crc.js';

export const SYNC = 0xaa;
export const PAYLOAD_AT = 14;
export const CRC_BYTES = 2;
export const ENVELOPE_BYTES = PAYLOAD_AT + CRC_BYTES;
export const MAX_FRAME_BYTES = 0xffff;

/** By the type's number on the wire. */
export const FRAME_KINDS = ['data', 'header', 'cfg1', 'cfg2', 'command', 'cfg3'] as const;
export type FrameKind = (typeof FRAME_KINDS)[number];

/** Bits of `timeFlags`. */
export const TIME_FLAGS = {
  leapDeletes: 0x40,
  leapOccurred: 0x20,
  leapPending: 0x10,
  /** 0 locked; n from 1 to 11 within 10^(n-10) s; 15 failed. */
  clockCode: 0x0f,
} as const;

export interface FrameTime {
  /** Unix seconds. */
  soc: number;
  /** In steps of 1 / TIME_BASE seconds. */
  fracsec: number;
  timeFlags?: number;
}

/** The stamp nearest to a time. A double holds Unix milliseconds to a quarter of a microsecond. */
export function frameTime(timeMs: number, timeBase: number): FrameTime {
  const soc = Math.floor(timeMs / 1000);
  const fracsec = Math.round(((timeMs - soc * 1000) / 1000) * timeBase);
  return fracsec < timeBase ? { soc, fracsec } : { soc: soc + 1, fracsec: 0 };
}

/** Makes a frame round a payload that `fill` writes from `PAYLOAD_AT` on. */
export function encodeFrame(
  kind: FrameKind,
  idcode: number,
  time: FrameTime,
  payloadBytes: number,
  fill: (bytes: Uint8Array, view: DataView) => void,
): Uint8Array {
  const size = ENVELOPE_BYTES + payloadBytes;
  if (size > MAX_FRAME_BYTES) {
    throw new RangeError(`A ${kind} frame of ${size} bytes is over the limit of 65,535`);
  }
  const bytes = new Uint8Array(size);
  const view = new DataView(bytes.buffer);
  view.setUint8(0, SYNC);
  // The 2011 edition keeps version 1 on the kinds that 2005 had.
  view.setUint8(1, (FRAME_KINDS.indexOf(kind) << 4) | (kind === 'cfg3' ? 2 : 1));
  view.setUint16(2, size);
  view.setUint16(4, idcode);
  view.setUint32(6, time.soc);
  view.setUint32(10, ((time.timeFlags ?? 0) << 24) | (time.fracsec & 0xff_ffff));
  fill(bytes, view);
  view.setUint16(size - CRC_BYTES, crc16(view, 0, size - CRC_BYTES));
  return bytes;
}

export function wrapPayload(
  kind: FrameKind,
  idcode: number,
  time: FrameTime,
  payload: Uint8Array,
): Uint8Array {
  return encodeFrame(kind, idcode, time, payload.length, (bytes) => bytes.set(payload, PAYLOAD_AT));
}

export const COMMANDS = { stop: 1, start: 2, header: 3, cfg1: 4, cfg2: 5, cfg3: 6 } as const;
export type CommandName = keyof typeof COMMANDS;

export function encodeCommand(idcode: number, command: CommandName, time: FrameTime): Uint8Array {
  return wrapPayload('command', idcode, time, Uint8Array.of(0, COMMANDS[command]));
}

export function encodeHeader(idcode: number, text: string, time: FrameTime): Uint8Array {
  return wrapPayload('header', idcode, time, new TextEncoder().encode(text));
}
