import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { packRows, unpackRows } from './block-codec.js';

it('gives back any rows exactly, nulls and extremes too', () => {
  const value = fc.option(fc.integer({ min: 1 - 2 ** 31, max: 2 ** 31 - 1 }));
  const rows = fc.array(fc.tuple(value, value, value), { minLength: 1 });
  fc.assert(
    fc.property(rows, (given) => void expect(unpackRows(packRows(given))).toEqual(given)),
    { seed: 1 },
  );
});

it('reads layout 1 as it is described', () => {
  // The steps +200 and -1 are 400 (0x190) and 1 in zigzag code.
  const planes = Buffer.of(0x90, 0x01, 0x01, 0, 0, 0, 0, 0);

  expect(unpackRows(Buffer.concat([Buffer.of(1, 1), deflateRawSync(planes)]))).toEqual([
    [200],
    [199],
  ]);
});

it("keeps a newer column when a block also has an older release's shorter rows", () => {
  expect(unpackRows(packRows([[1], [2, 3]]))).toEqual([
    [1, null],
    [2, 3],
  ]);
});
