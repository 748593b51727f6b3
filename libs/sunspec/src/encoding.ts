import type { Point, PointType, TextPoint } from './models.js';

/** A model's registers, from its ID on. */
export type Block = ArrayLike<number>;

/** `absent` is the value that means "not implemented"; the range leaves it out. */
const TYPES: Record<PointType, { size: number; absent: number; min: number; max: number }> = {
  int16: { size: 1, absent: -0x8000, min: -0x7fff, max: 0x7fff },
  uint16: { size: 1, absent: 0xffff, min: 0, max: 0xfffe },
  int32: { size: 2, absent: -0x8000_0000, min: -0x7fff_ffff, max: 0x7fff_ffff },
  uint32: { size: 2, absent: 0xffff_ffff, min: 0, max: 0xffff_fffe },
  float32: { size: 2, absent: NaN, min: -3.4e38, max: 3.4e38 },
};
const MAX_SCALE = 10;

export function sizeOf({ type }: Pick<Point, 'type'>): number {
  return TYPES[type].size;
}

/** How many registers, from the model's ID on, hold these points and their scale factors. */
export function spanOf(points: Point[]): number {
  return Math.max(
    ...points.map((each) => Math.max(each.offset + sizeOf(each), (each.scale ?? 0) + 1)),
  );
}

/** The number in the registers from `offset` on, high word first, whatever it may stand for. */
export function numberAt(block: Block, offset: number, type: PointType): number {
  const word =
    TYPES[type].size === 1 ? block[offset] : block[offset] * 0x1_0000 + block[offset + 1];
  if (type === 'float32') return new Float32Array(Uint32Array.of(word).buffer)[0];
  return type === 'int16' ? (word << 16) >> 16 : type === 'int32' ? word | 0 : word;
}

function rawOf(block: Block, offset: number, type: PointType): number | null {
  const { size, absent } = TYPES[type];
  if (offset + size > block.length) return null;
  const raw = numberAt(block, offset, type);
  return raw === absent || !Number.isFinite(raw) ? null : raw;
}

/** The registers for a number, high word first. */
export function wordsOf(raw: number, type: PointType): number[] {
  const bits = type === 'float32' ? new Uint32Array(Float32Array.of(raw).buffer)[0] : raw;
  return TYPES[type].size === 1 ? [bits & 0xffff] : [bits >>> 16, bits & 0xffff];
}

/** The registers that hold the point, as they are. */
export function registersOf(block: Block, point: Point): number[] {
  return Array.from({ length: sizeOf(point) }, (_, n) => block[point.offset + n]);
}

/** The point's power of ten, or null when the device gives none that is valid. */
export function scaleOf(block: Block, { scale }: Point): number | null {
  if (scale === undefined) return 0;
  const exponent = rawOf(block, scale, 'int16');
  return exponent !== null && Math.abs(exponent) <= MAX_SCALE ? exponent : null;
}

/** Division by a whole power of ten is exact where multiplication by its inverse is not. */
function shifted(value: number, exponent: number): number {
  return exponent < 0 ? value / 10 ** -exponent : value * 10 ** exponent;
}

/** The scaled value, or null when the point or its scale factor is not implemented. */
export function decode(block: Block, point: Point): number | null {
  const raw = rawOf(block, point.offset, point.type);
  const exponent = scaleOf(block, point);
  return raw === null || exponent === null ? null : shifted(raw, exponent);
}

/** The registers for a value, under the block's scale factor. It saturates, and never wraps. */
export function encode(block: Block, point: Point, value: number | null): number[] {
  const { absent, min, max } = TYPES[point.type];
  if (value === null) return wordsOf(absent, point.type);
  const exponent = scaleOf(block, point);
  if (exponent === null) throw new RangeError('the point has no scale factor');
  if (!Number.isFinite(value)) throw new RangeError(`${value} cannot be written to a register`);
  const unscaled = shifted(value, -exponent);
  const raw = point.type === 'float32' ? unscaled : Math.round(unscaled);
  return wordsOf(Math.min(max, Math.max(min, raw)), point.type);
}

/** The finest scale factor, from `finest` up, at which the point can hold `largest`. */
export function scaleFor({ type }: Point, largest: number, finest = 0): number {
  let exponent = finest;
  while (shifted(largest, -exponent) > TYPES[type].max) exponent++;
  return exponent;
}

/** Printable ASCII only, since the text comes from a device and goes into logs. */
export function decodeText(block: Block, { offset, registers }: TextPoint): string {
  const words = Array.from(block).slice(offset, offset + registers);
  const text = String.fromCharCode(...words.flatMap((word) => [word >> 8, word & 0xff]));
  return text
    .split('\0')[0]
    .replace(/[^ -~]/g, '?')
    .trim();
}

export function encodeText({ registers }: TextPoint, text: string): number[] {
  const byte = (index: number): number => (text.charCodeAt(index) || 0) & 0xff;
  return Array.from({ length: registers }, (_, n) => (byte(2 * n) << 8) | byte(2 * n + 1));
}
