import { describe, expect, it } from 'vitest';
import { evidenceSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import {
  analyzed,
  drift,
  modalNoise,
  pulse,
  ring,
  sampled,
  tone,
  white,
} from '../testing/signals.js';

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

it('starts at the disturbance where the marked span begins before it', async () => {
  const values = sampled(30, 30, white(new Random(8), 0.1), ring(0.6, 0.06, 20, 9, 1));

  const findings = await analyzed('ringdown', 30, [values], { fromSeconds: 6 });

  expect(findings).toMatchObject([{ startSeconds: expect.closeTo(9, 0) }]);
  expectMode(findings[0], 0.6, 0.06);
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

// With these seeds the fit has so many poles that it leaves almost no noise beside them.
it.for([45, 83, 102, 170, 218])(
  'finds no mode in a few seconds of ambient modes: %d',
  async (seed) => {
    const values = sampled(8, 30, ...modalNoise(new Random(seed), 30));

    expect(await analyzed('ringdown', 30, [values])).toEqual([]);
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

describe('many modes', () => {
  const MODES = [
    [0.27, 0.08, 50],
    [0.4, 0.06, 40],
    [0.56, 0.09, 8],
    [0.7, 0.07, 25],
    [0.85, 0.08, 4],
    [1.1, 0.06, 10],
  ];

  it.for([16, 19.9, 20, 20.1])('are found beside weak ones in a span of %d s', async (seconds) => {
    const rings = MODES.map(([hz, damping, size], n) => ring(hz, damping, size, 0, n));
    const values = sampled(seconds, 20, white(new Random(1), 0.05), ...rings);

    const [first, second] = await analyzed('ringdown', 20, [values]);

    expectMode(first, 0.27, 0.08);
    expectMode(second, 0.4, 0.06);
  });

  it('are each reported once for one disturbance in many channels', async () => {
    const random = new Random(2);
    const channels = Array.from({ length: 6 }, () => {
      const rings = MODES.map(([hz, damping, size]) =>
        ring(hz, damping, size * random.normal(), 32, 6 * random.uniform()),
      );
      return sampled(60, 30, white(random, 0.1), ...rings);
    });

    const findings = await analyzed('ringdown', 30, channels);

    expect(findings.map(({ startSeconds }) => Math.round(startSeconds))).toEqual(Array(6).fill(32));
    findings.sort((a, b) => a.frequencyHz - b.frequencyHz);
    for (const [n, [hz, damping]] of MODES.entries()) expectMode(findings[n], hz, damping);
  });
});

it("gives a mode's shape, also in a channel with a spike", async () => {
  const channels = [
    [40, 0],
    [20, Math.PI / 2],
    [-10, 0],
  ].map(([size, phase], n) =>
    sampled(40, 30, white(new Random(n), 0.1), ring(0.8, 0.05, size, 10, phase)),
  );
  channels[2][600] += 500;

  const [{ channels: shape }, ...others] = await analyzed('ringdown', 30, channels);

  expect(others).toEqual([]);
  expect(shape).toMatchObject([
    { channel: 'a', phaseDeg: 0 },
    { channel: 'b', phaseDeg: expect.closeTo(90, -0.5) },
    { channel: 'c' },
  ]);
  expect(Math.abs(shape[2].phaseDeg)).toBeGreaterThan(177);
  expect(shape[2].amplitude / shape[0].amplitude).toBeCloseTo(0.25);
});

it.for([0, 0.02])('reports a ring-down once where the noise is only %d', async (noise) => {
  const values = sampled(50, 30, () => 300, white(new Random(5), noise), ring(0.65, 0.045, 25, 21));

  expect(await analyzed('ringdown', 30, [values])).toHaveLength(1);
});

it('reports a heavily damped mode where the signal follows it closely', async () => {
  const values = sampled(30, 30, white(new Random(6), 0.05), ring(1.5, 0.27, 30, 8));

  const [{ dampingRatio }] = await analyzed('ringdown', 30, [values]);

  expect(dampingRatio).toBeCloseTo(0.27, 1.7);
});

describe('a mode that does not die away', () => {
  const ambient = (seed: number) => {
    const random = new Random(seed);
    return [() => 400, white(random, 0.1), drift(random, 30, 0.3, 10)];
  };

  it.for([
    [0.3, 0.006, 'barely-damped'],
    [1.1, 0.015, 'barely-damped'],
    [0.7, -0.008, 'growing'],
  ] as const)('is one critical finding at %d Hz and %d', async ([hz, damping, instability]) => {
    const values = sampled(100, 30, ...ambient(1), ring(hz, damping, 12, 25));

    const findings = await analyzed('ringdown', 30, [values]);

    expect(findings).toMatchObject([
      { severity: 'critical', instability, startSeconds: expect.closeTo(25, 0) },
    ]);
    expectMode(findings[0], hz, damping);
  });

  it('is not critical above `alarmDampingRatio`', async () => {
    const values = sampled(50, 30, ...ambient(1), ring(1.1, 0.015, 12, 25));

    const findings = await analyzed('ringdown', 30, [values], { set: { alarmDampingRatio: 0.01 } });

    expect(findings).toMatchObject([{ severity: 'info' }]);
  });

  it('is found when it grows out of the noise, with no disturbance', async () => {
    const values = sampled(130, 30, ...ambient(2), ring(0.9, -0.01, 0.01));

    const findings = await analyzed('ringdown', 30, [values]);

    expect(findings).toMatchObject([{ instability: 'growing' }]);
    expectMode(findings[0], 0.9, -0.01);
  });

  it.for([0.01, 4, 15])('is not made of forcing that builds up over %d s', async (seconds) => {
    const forced = (t: number) => (1 - Math.exp((25 - t) / seconds)) * tone(0.6, 15, 25)(t);

    const findings = await analyzed('ringdown', 30, [sampled(80, 30, ...ambient(3), forced)]);

    expect(findings.filter(({ dampingRatio }) => dampingRatio < 0.01)).toEqual([]);
  });
});
