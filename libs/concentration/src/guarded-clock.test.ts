import { expect, it } from 'vitest';
import { concentratorOf } from './testing/rig.js';
import { framesOf, streamOf } from './testing/streams.js';

const HOUR_MS = 3_600_000;
const stream = streamOf();

/** A PMU with the right time sends for 20 s, except in the silent seconds. Gives the good seconds. */
function play(errorMs: (second: number) => number, silent = (_second: number) => false) {
  const rig = concentratorOf(
    { a: stream },
    { clockErrorMs: errorMs(0), concentration: { aheadSeconds: 2 } },
  );
  const steps: number[] = [];
  for (let second = 0; second < 20; second++) {
    rig.clock.errorMs = errorMs(second);
    rig.pass(1000);
    if (!silent(second)) rig.send('a', framesOf(stream, second, second + 1, 300));
    steps.push(rig.concentrator.clock.stepMs);
  }
  const seconds = rig.rows().map(([second]) => second as number);
  const good = rig.rows().flatMap(([second, quality]) => (quality === 'good' ? [second] : []));
  return { good, latest: Math.max(...seconds), steps };
}

const from = (first: number) => Array.from({ length: 20 - first }, (_, n) => first + n);

it.each([400 * 24 * HOUR_MS, HOUR_MS, 5000, -5000, -HOUR_MS])(
  'loses no sample while the clock is out by %d ms, and knows by how much',
  (stepMs) => {
    const { good, latest, steps } = play((second) => (second >= 5 && second < 15 ? stepMs : 0));
    expect([good, latest]).toEqual([from(0), 19]);
    expect([steps[4], steps[5], steps[14], steps[15]]).toEqual([0, stepMs, stepMs, 0]);
  },
);

it('closes nothing in the future when the PMU is silent during the step', () => {
  const during = (second: number) => second >= 5 && second < 15;
  const { good, latest } = play((second) => (during(second) ? HOUR_MS : 0), during);
  expect([good, latest]).toEqual([[0, 1, 2, 3, 4, ...from(15)], 19]);
});

it.each([HOUR_MS, 5000, -5000, -HOUR_MS])(
  'follows the correction of a clock that started %d ms out',
  (errorMs) => {
    const { good, steps } = play((second) => (second < 10 ? errorMs : 0));
    expect(good).toEqual(expect.arrayContaining(from(13)));
    expect(steps.at(-1)).toBe(0);
  },
);
