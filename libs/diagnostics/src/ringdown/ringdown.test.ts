import { expect, it } from 'vitest';
import { evidenceSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { analyzed, modalNoise, pulse, ring, sampled, tone, white } from '../testing/signals.js';

function expectMode(finding, hz: number, damping: number) {
  expect(Math.abs(finding.frequencyHz / hz - 1)).toBeLessThan(0.01);
  expect(Math.abs(finding.dampingRatio - damping)).toBeLessThan(0.003);
}

it.for([
  [30, 0],
  [60, 0.5],
  [120, 29.9],
])(
  'recovers 5.2 Hz at 2.97 per cent from noise, at %d frames/s from %d s',
  async ([rateHz, at]) => {
    const waves = [() => 7200, white(new Random(rateHz)), pulse(15, at), ring(5.2, 0.0297, 30, at)];

    const findings = await analyzed('ringdown', rateHz, [sampled(at + 8, rateHz, ...waves)]);

    expect(findings).toHaveLength(1);
    expectMode(findings[0], 5.2, 0.0297);
    expect(Math.abs(findings[0].startSeconds - at)).toBeLessThan(0.1);
    expect(findings[0].fitQuality).toBeGreaterThan(0.9);
    expect(evidenceSchema.parse(findings[0].evidence).snippet.series).toHaveLength(2);
  },
);

it.for([
  [0.7, 0.05, 0.8, 0.03],
  [5.2, 0.03, 5.6, 0.04],
])('parts two close modes, from %d Hz', async ([low, lowDamping, high, highDamping]) => {
  const modes = [ring(low, lowDamping, 100, 12), ring(high, highDamping, 70, 12, 1)];

  const findings = await analyzed('ringdown', 60, [
    sampled(45, 60, white(new Random(3)), ...modes),
  ]);

  expect(findings).toHaveLength(2);
  findings.sort((a, b) => a.frequencyHz - b.frequencyHz);
  expectMode(findings[0], low, lowDamping);
  expectMode(findings[1], high, highDamping);
});

it('gives one finding for a mode that several channels show, from the clearest', async () => {
  const channels = [20, 80, 0].map((size, n) =>
    sampled(30, 30, white(new Random(n)), ring(1.5, 0.05, size, 5)),
  );

  expect(await analyzed('ringdown', 30, channels)).toMatchObject([
    { channel: 'b', channels: [{ channel: 'b' }, { channel: 'a' }] },
  ]);
});

it('fits the marked span, also with no noise', async () => {
  const values = sampled(20, 50, ring(1.2, 0.12, 1, 3));

  const findings = await analyzed('ringdown', 50, [values], { fromSeconds: 4, toSeconds: 8 });

  expect(findings).toMatchObject([{ startSeconds: 4 }]);
  expectMode(findings[0], 1.2, 0.12);
});

it.for([{}, { fromSeconds: 20, toSeconds: 35 }])(
  'finds no mode in noise, a step or a steady tone: %o',
  async (span) => {
    const random = new Random(9);
    const backgrounds = [[], modalNoise(random, 30), [pulse(40, 25)], [tone(1.3, 10)]];
    const channels = backgrounds.map((waves) => sampled(90, 30, white(random, 0.3), ...waves));

    expect(await analyzed('ringdown', 30, [...channels, sampled(90, 30, () => 1)], span)).toEqual(
      [],
    );
  },
);

it.for([30, 120])(
  'finds no mode in the corners of sags, and the one after a fault, at %d frames/s',
  async (rateHz) => {
    const sags = [0.1, 0.2, 0.35, 0.6].map((seconds, n) =>
      pulse(-2000, 10 + 25 * n, 10 + 25 * n + seconds),
    );
    const fault = [pulse(-2000, 110, 110.2), ring(0.8, 0.06, 100, 110.2)];

    const findings = await analyzed('ringdown', rateHz, [
      sampled(130, rateHz, white(new Random(4)), ...sags, ...fault),
    ]);

    expect(findings).toMatchObject([{ startSeconds: expect.closeTo(110, 1) }]);
    expectMode(findings[0], 0.8, 0.06);
  },
);
