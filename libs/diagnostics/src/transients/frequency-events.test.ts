import { expect, it } from 'vitest';
import { Random } from '@sunkeel/signal';
import {
  analyzed,
  drift,
  gap,
  pulse,
  ring,
  sampled,
  type Wave,
  white,
} from '../testing/signals.js';

const RATE_HZ = 10;

function found(seconds: number, ...waves: Wave[]) {
  const values = sampled(seconds, RATE_HZ, () => 50, white(new Random(1), 0.0005), ...waves);
  return analyzed('transients', RATE_HZ, [values], { quantity: 'frequency' });
}

/** Moves by `hertz` in 8 s at an even rate, and comes back by half in the next 20 s. */
const excursion =
  (hertz: number, at: number): Wave =>
  (t) =>
    hertz *
    (Math.min(1, Math.max(0, (t - at) / 8)) - Math.min(0.5, Math.max(0, (t - at - 8) / 40)));

it.for([
  [-0.2, 39.5],
  [0.12, 44],
  [-0.2, 6],
])('gives the nadir, rate and settled value of %d Hz at %d s', async ([hertz, at]) => {
  expect(await found(120, excursion(hertz, at))).toMatchObject([
    {
      kind: 'frequency',
      severity: 'warning',
      startSeconds: expect.closeTo(at, 0),
      endSeconds: expect.closeTo(at + 60, 0),
      nadirHz: expect.closeTo(50 + hertz, 2),
      nadirSeconds: expect.closeTo(8, 0),
      rocofHzPerSecond: expect.closeTo(hertz / 8, 2.3),
      settledHz: expect.closeTo(50 + hertz / 2, 3),
    },
  ]);
});

it('does not take the spike of a phase jump for the nadir', async () => {
  const [{ nadirHz }] = await found(110, excursion(-0.2, 40), pulse(-1, 40, 40.05));

  expect(nadirHz).toBeCloseTo(49.8, 2);
});

it.for([[], [gap(55, 200)]])(
  'has no settled value where the signal ends first: %#',
  async (waves) => {
    expect(await found(waves.length > 0 ? 210 : 55, excursion(-0.2, 40), ...waves)).toMatchObject([
      { endSeconds: expect.closeTo(55, 0), settledHz: null },
    ]);
  },
);

it('makes no frequency event of wander or of a mode', async () => {
  const findings = await found(
    400,
    drift(new Random(2), RATE_HZ, 0.015, 60),
    ring(0.3, 0.06, 0.2, 200),
  );

  expect(findings.map(({ kind }) => kind)).toEqual(['damped']);
});
