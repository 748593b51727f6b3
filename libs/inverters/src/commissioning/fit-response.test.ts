import { expect, test } from 'vitest';
import { fitResponse } from './fit-response.js';

/** The second at which each step is written, and its size. */
const STEPS = [
  [2, -1],
  [9, 1],
  [16, 1],
];

test.each([
  [0.1, 1],
  [0.45, 1],
  [0.95, 2],
  [2, 3],
])(
  'a dead time of %d s shows after %d s, and leaves the gain true',
  (deadSeconds, delaySeconds) => {
    const sum = (share: (elapsed: number) => number, second: number) =>
      STEPS.reduce((total, [at, kw]) => total + (second < at ? 0 : kw * share(second - at)), 0);
    const risen = (elapsed: number) => 1 - Math.exp(-Math.max(0, elapsed - deadSeconds) / 0.6);
    const samples = Array.from({ length: 23 }, (_, second) => ({
      toldKw: sum(() => 1, second),
      measuredKw: second === 12 ? null : 0.95 * sum(risen, second),
    }));
    const response = fitResponse(samples, 1);
    expect(response.delaySeconds).toBe(delaySeconds);
    expect(Math.abs(response.gain - 0.95)).toBeLessThan(0.011);
  },
);
