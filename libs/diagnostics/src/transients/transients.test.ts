import { expect, it } from 'vitest';
import { evidenceSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import {
  analyzed,
  gap,
  labelScenario,
  modalNoise,
  pulse,
  ring,
  sampled,
  tone,
  white,
} from '../testing/signals.js';

const labels = async (values: Float64Array, options = {}) =>
  (await analyzed('transients', 30, [values], options)).map(({ kind, startSeconds }) => [
    kind,
    Math.round(startSeconds * 10) / 10,
  ]);

it('labels 95 % of scenarios that did not shape it', { tags: 'slow' }, async () => {
  let right = 0;
  for (let seed = 0; seed < 60; seed++) if ((await labelScenario(5000 + seed)).right) right++;

  expect(right).toBeGreaterThanOrEqual(57);
});

it.for([1e-6, 1, 1e6])(
  'gives each event once, also on the edge of a step, in a unit of %d',
  async (unit) => {
    const events = [
      pulse(30, 20),
      pulse(-40, 50, 50.1),
      ring(2, 0.05, 40, 79.99, 1),
      pulse(-25, 118),
    ];
    const values = sampled(120, 30, () => 500, white(new Random(1)), ...events);

    expect(await labels(values.map((value) => value * unit))).toEqual([
      ['step', 20],
      ['impulse', 50],
      ['damped', 80],
      ['step', 118],
    ]);
  },
);

it('gives the size of a step, and finds one that has no noise', async () => {
  const findings = await analyzed('transients', 30, [sampled(30, 30, () => 100, pulse(-7, 12))]);

  expect(findings).toMatchObject([{ kind: 'step', startSeconds: 12, size: -7 }]);
});

it.for([
  [0.06, 0.3],
  [0.08, 2],
  [0.4, 0.8],
  [0.4, 1.2],
])("finds a fault %d s into a relay's record of %d s", async ([at, seconds]) => {
  const sag = pulse(-20, at - 0.001, at + 0.07);
  const values = sampled(seconds, 50, () => 60, white(new Random(4), 0.02), sag);

  const findings = await analyzed('transients', 50, [values], { quantity: 'voltage' });

  expect(findings).toMatchObject([
    { kind: 'impulse', startSeconds: expect.closeTo(at), size: expect.closeTo(-20, 0) },
  ]);
  const { x, series } = evidenceSchema.parse(findings[0].evidence).plots[0];
  expect(x[series[0].y.findIndex((energy) => energy! > 1000)]).toBeCloseTo(0);
});

it('finds nothing in short records of noise or of a steady swing', async () => {
  const random = new Random(5);
  const channels = [[], modalNoise(random, 50), [tone(2, 30)], [(t: number) => 400 * t * t]];
  for (let trial = 0; trial < 200; trial++) {
    const values = channels.map((waves) => sampled(0.8, 50, white(random, 0.1), ...waves));

    expect(await analyzed('transients', 50, values)).toEqual([]);
  }
});

it('finds a step in an angle that turns and wraps', async () => {
  const turning = sampled(60, 30, (t) => 20 * t, white(new Random(2), 0.02), pulse(1, 33));

  expect(
    await labels(
      turning.map((angle) => (angle % 360) - 180),
      { quantity: 'angle' },
    ),
  ).toEqual([['step', 33]]);
});

it('makes nothing of noise, gaps, the last digit, or the start of a lasting oscillation', async () => {
  const random = new Random(3);
  const channels = [
    sampled(120, 30, ...modalNoise(random, 30), gap(30, 30.2), gap(60, 70), pulse(100, 65)),
    sampled(120, 30, white(random, 0.1), tone(0.01, 3)).map(
      (value) => 60 + Math.round(value) / 1000,
    ),
    sampled(120, 30, white(random), tone(2, 30, 40)),
  ];

  expect(await analyzed('transients', 30, channels)).toEqual([]);
});
