import type { SunSpecDevice } from './discovery.js';
import { type Block, decode, encode, registersOf } from './encoding.js';
import type { Model, Point } from './models.js';

/** Writes to a model that has just been read, with that reading's scale factors. */
export class ModelWriter {
  private readonly block: number[];

  constructor(
    private readonly device: SunSpecDevice,
    private readonly model: Model,
    block: Block,
  ) {
    this.block = Array.from(block);
  }

  /** As it was read, or written since. */
  get(point: Point): number | null {
    return decode(this.block, point);
  }

  /** Whether writing this value would change nothing. True of a point that is not implemented. */
  holds(point: Point, value: number): boolean {
    if (this.get(point) === null) return true;
    return String(registersOf(this.block, point)) === String(encode(this.block, point, value));
  }

  /** The nearest value that the point can hold. */
  rounded(point: Point, value: number): number {
    const block = this.block.toSpliced(point.offset, 1, ...encode(this.block, point, value));
    return decode(block, point) ?? value;
  }

  /** Further values go to the points that follow, which must be of the same kind, in one request. */
  async write(point: Point, ...values: number[]): Promise<void> {
    const registers = values.flatMap((value) => encode(this.block, point, value));
    await this.device.write(this.model, point.offset, registers);
    this.block.splice(point.offset, registers.length, ...registers);
  }

  /** Writes only if the point holds something else. */
  async change(point: Point, value: number | null): Promise<void> {
    if (value !== null && !this.holds(point, value)) await this.write(point, value);
  }
}
