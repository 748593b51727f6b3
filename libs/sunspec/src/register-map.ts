import { decode, encode, encodeText } from './encoding.js';
import type { Identity } from './discovery.js';
import {
  BASE_ADDRESSES,
  COMMON,
  END_ID,
  IDENTITY,
  MARKER,
  type Model,
  type Point,
} from './models.js';
import { MODBUS_EXCEPTION, RegisterRefusal } from './registers.js';

const NO_SCALE = 0x8000;

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}

/**
 * "Not implemented" is 0xFFFF, except in these registers: 0x8000 in a signed point, a scale factor
 * or a pad, and 0 in text, in counters and in the low word of a signed 32-bit point. They are listed for the
 * models that the simulator serves, including the points that Sunkeel never reads.
 */
const OTHER_FILLERS: Record<number, { signed: number[]; zero?: number[] }> = {
  1: { signed: [67], zero: range(2, 65) },
  121: { signed: [4, ...range(8, 11), ...range(13, 16), ...range(22, 31)] },
  123: { signed: [10, ...range(15, 17), ...range(23, 25)] },
  203: {
    signed: [...range(2, 37), 54, 71, 104],
    zero: [range(38, 53), range(55, 70), range(72, 103)].flat(),
  },
  701: {
    signed: [range(10, 14), range(35, 45), range(64, 68), range(87, 91), range(113, 122)].flat(),
    zero: range(123, 154),
  },
  702: { signed: range(45, 51) },
  704: { signed: [24, 26, 28, 29, 38, 40, 42, 43, ...range(53, 58)], zero: [25, 27, 39, 41] },
  713: { signed: [7, 8] },
};

/** The device's side: model 1 and the given models, with every point not implemented. */
export class RegisterMap {
  private readonly registers: Uint16Array;
  private readonly blocks = new Map<number, Uint16Array>();

  constructor(
    identity: Identity,
    models: Model[],
    private readonly base: number = BASE_ADDRESSES[0],
  ) {
    const chain: Model[] = [COMMON, ...models];
    const size = chain.reduce((sum, { length }) => sum + 2 + length, 4);
    this.registers = new Uint16Array(size).fill(0xffff);
    this.registers.set(MARKER);
    this.registers.set([END_ID, 0], size - 2);
    let start = 2;
    for (const model of chain) {
      const block = this.registers.subarray(start, (start += 2 + model.length));
      block.set([model.id, model.length]);
      this.blocks.set(model.id, block);
      const { signed = [], zero = [] } = OTHER_FILLERS[model.id] ?? {};
      for (const offset of signed) block[offset] = NO_SCALE;
      for (const offset of zero) block[offset] = 0;
      for (const point of Object.values(model.points)) {
        this.set(model, point, null);
        if (point.scale !== undefined) block[point.scale] = NO_SCALE;
      }
    }
    const common = this.blockOf(COMMON);
    for (const [name, point] of Object.entries(IDENTITY)) {
      common.set(encodeText(point, identity[name as keyof Identity]), point.offset);
    }
  }

  get(model: Model, point: Point): number | null {
    return decode(this.blockOf(model), point);
  }

  set(model: Model, point: Point, value: number | null): void {
    const block = this.blockOf(model);
    block.set(encode(block, point, value), point.offset);
  }

  /** Points that share the factor keep their raw registers, so set them afterwards. */
  setScale(model: Model, { scale }: Point, exponent: number): void {
    if (scale !== undefined) this.blockOf(model)[scale] = exponent;
  }

  addressOf(model: Model, { offset }: Point): number {
    return this.base + this.blockOf(model).byteOffset / 2 + offset;
  }

  read(address: number, count: number): Uint16Array {
    const start = this.startOf(address, count);
    return this.registers.slice(start, start + count);
  }

  write(address: number, values: ArrayLike<number>): void {
    this.registers.set(values, this.startOf(address, values.length));
  }

  private startOf(address: number, count: number): number {
    const start = address - this.base;
    if (start >= 0 && start + count <= this.registers.length) return start;
    throw new RegisterRefusal(MODBUS_EXCEPTION.illegalAddress);
  }

  private blockOf({ id }: Model): Uint16Array {
    const block = this.blocks.get(id);
    if (!block) throw new RangeError(`the map has no model ${id}`);
    return block;
  }
}
