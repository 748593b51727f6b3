import { expect, it } from 'vitest';
import { valuesOf } from './points.js';

it('draws through both extremes of each step, and breaks where nothing is known', () => {
  expect(valuesOf({ min: [9, 2, null, 1], max: [9, 8, null, 7] })).toEqual([
    9,
    undefined,
    8,
    2,
    null,
    null,
    1,
    7,
  ]);
});
