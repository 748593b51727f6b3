import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** The first byte of a block. A new layout takes a new number, and this one stays readable. */
const LAYOUT = 1;
const HEADER_BYTES = 2;
const BYTES_PER_VALUE = 4;
/** Stands for null. No stored value reaches it. */
const ABSENT = -(2 ** 31);

export type IntegerRow = (number | null)[];

/**
 * Packs rows of 32-bit integers. After the layout and the number of columns comes a DEFLATE
 * stream of each column in turn: its differences, zigzag-coded, as four planes of bytes, lowest
 * first. Slow signals then leave the upper planes empty.
 */
export function packRows(rows: readonly IntegerRow[]): Buffer {
  const columns = rows.reduce((most, row) => Math.max(most, row.length), 0);
  const planes = Buffer.alloc(rows.length * columns * BYTES_PER_VALUE);
  for (let column = 0; column < columns; column++) {
    let previous = 0;
    for (const [n, row] of rows.entries()) {
      const value = row[column] ?? ABSENT;
      const step = (value - previous) | 0;
      const zigzag = (step << 1) ^ (step >> 31);
      for (let byte = 0; byte < BYTES_PER_VALUE; byte++) {
        planes[(column * BYTES_PER_VALUE + byte) * rows.length + n] = zigzag >>> (8 * byte);
      }
      previous = value;
    }
  }
  return Buffer.concat([Buffer.of(LAYOUT, columns), deflateRawSync(planes)]);
}

export function unpackRows(block: Buffer): IntegerRow[] {
  const [layout, columns] = block;
  if (layout !== LAYOUT) throw new Error(`A later version wrote samples in layout ${layout}.`);
  const planes = inflateRawSync(block.subarray(HEADER_BYTES));
  const count = planes.length / columns / BYTES_PER_VALUE;
  const rows = Array.from({ length: count }, (): IntegerRow => []);
  for (let column = 0; column < columns; column++) {
    let value = 0;
    for (const [n, row] of rows.entries()) {
      let zigzag = 0;
      for (let byte = 0; byte < BYTES_PER_VALUE; byte++) {
        zigzag |= planes[(column * BYTES_PER_VALUE + byte) * count + n] << (8 * byte);
      }
      value = (value + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
      row.push(value === ABSENT ? null : value);
    }
  }
  return rows;
}
