import { describe, expect, it } from 'vitest';
import { evidenceSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/signal';
import { detectionRates, estimatedFalseAlarms, knownFalseAlarms } from '../testing/monte-carlo.js';
import {
  analyzed,
  drift,
  gap,
  modalNoise,
  pulse,
  ring,
  sampled,
  tone,
  white,
} from '../testing/signals.js';

const noise = (seed: number, rateHz = 30) => modalNoise(new Random(seed), rateHz);

describe('the detector', () => {
  it('keeps to its false-alarm rate with a known spectrum', () => {
    const [rates] = knownFalseAlarms(1000, [0.05], 2);

    expect(Math.max(...rates)).toBeLessThan(0.07);
    expect(Math.min(...rates)).toBeGreaterThan(0.01);
  });

  it('detects with [1 3 5] what [1] mostly misses, as theory says', () => {
    const [alone, together] = detectionRates(300, 30, 2);

    expect(Math.abs(alone.measured - alone.theory)).toBeLessThan(0.06);
    expect(Math.abs(together.measured - together.theory)).toBeLessThan(0.06);
    expect(together.measured).toBeGreaterThan(4 * alone.measured);
  });

  it('stays within three times the nominal rate on lightly damped modes', { tags: 'slow' }, () => {
    const rate = estimatedFalseAlarms((random) => modalNoise(random, 30), 300, 250, 0.001, 2);

    expect(rate).toBeLessThan(3 * 8 * 0.001);
  });
});

describe('findings', () => {
  it.for([25, 60])(
    'tell of an oscillation once, with its harmonics and channels, at %d frames/s',
    async (rateHz) => {
      const forced = (scale: number) => [
        tone(1.234, 2 * scale, 100, 220),
        tone(3.702, 0.3 * scale, 100, 220),
      ];
      const channels = [0.5, 1, 0].map((scale, n) =>
        sampled(300, rateHz, ...noise(n, rateHz), ...forced(scale)),
      );
      const findings = await analyzed('oscillation', rateHz, channels);

      expect(findings).toMatchObject([
        {
          kind: 'oscillation',
          channel: 'b',
          harmonics: [1, 3],
          channels: [{ channel: 'b' }, { channel: 'a' }],
        },
      ]);
      const [{ frequencyHz, amplitude, startSeconds, endSeconds, evidence }] = findings;
      expect(frequencyHz).toBeCloseTo(1.234, 2);
      expect(Math.abs(amplitude - 2)).toBeLessThan(0.1);
      expect(Math.abs(startSeconds - 100)).toBeLessThan(3);
      expect(Math.abs(endSeconds! - 220)).toBeLessThan(3);
      expect(evidenceSchema.parse(evidence).plots[0].marks).toHaveLength(2);
    },
  );

  it('follow a line that outlasts the history, across gaps', async () => {
    const values = sampled(900, 30, ...noise(4), tone(2.1, 0.3), gap(100, 101), gap(400, 470));

    const findings = await analyzed('oscillation', 30, [values]);

    expect(findings).toHaveLength(1);
    expect(findings[0].startSeconds).toBeLessThan(5);
    expect(findings[0].endSeconds).toBeGreaterThan(895);
  });

  it('are one where a harmonic stands out before its fundamental', async () => {
    const values = sampled(240, 30, ...noise(8), tone(0.5, 1.5, 100), tone(1.5, 1, 100));

    expect(await analyzed('oscillation', 30, [values])).toMatchObject([
      { frequencyHz: expect.closeTo(0.5), harmonics: [1, 3] },
    ]);
  });

  it.for([
    [10, [1]],
    [30, [1, 3, 5]],
  ] as const)(
    'are one for one source wherever the windows cut it, at %d frames/s',
    { tags: 'slow' },
    async ([rateHz, harmonics]) => {
      for (let seed = 0; seed < 8; seed++) {
        const [random, from] = [new Random(seed), 70 + 0.63 * seed];
        const channels = [1, 0.08].map((scale) =>
          sampled(
            230,
            rateHz,
            white(random, 0.1),
            drift(random, rateHz, 1, 10),
            ...harmonics.map((order) => tone(1.3 * order, (8 * scale) / order, from, from + 90)),
          ),
        );

        expect
          .soft(await analyzed('oscillation', rateHz, channels), `seed ${seed}`)
          .toMatchObject([{ frequencyHz: expect.closeTo(1.3), harmonics }]);
      }
    },
  );

  it.for([1.36, 6.58])('are two for sources at 1.3 and %d Hz that start together', async (hz) => {
    const values = sampled(240, 30, white(new Random(3), 0.1), tone(1.3, 2, 80), tone(hz, 1.5, 80));

    expect(await analyzed('oscillation', 30, [values])).toMatchObject([
      { frequencyHz: expect.closeTo(1.3), harmonics: [1] },
      { frequencyHz: expect.closeTo(hz), harmonics: [1] },
    ]);
  });

  it("do not take a step for a faint line's amplitude", async () => {
    const values = sampled(200, 30, white(new Random(2)), tone(2.4, 1), pulse(100, 59.5));

    const [{ amplitude }] = await analyzed('oscillation', 30, [values]);

    expect(amplitude).toBeCloseTo(1, 0.5);
  });

  it('are two for two bursts', async () => {
    const values = sampled(500, 30, ...noise(5), tone(2, 1, 60, 120), tone(2, 1, 380, 440));

    expect(await analyzed('oscillation', 30, [values])).toHaveLength(2);
  });

  it('come from an angle that wraps', async () => {
    const turning = sampled(120, 30, (t) => 11 * t, white(new Random(1), 0.01), tone(0.9, 0.1));
    const wrapped = turning.map((angle) => (angle % 360) - 180);

    const findings = await analyzed('oscillation', 30, [wrapped], { quantity: 'angle' });

    expect(findings.map(({ frequencyHz }) => frequencyHz)).toEqual([expect.closeTo(0.9, 2)]);
  });

  it('are none for natural modes, steps, ring-downs, constants and gaps', async () => {
    const channels = [
      sampled(400, 30, ...noise(6), gap(200, 230)),
      sampled(400, 30, ...noise(7), pulse(50, 100, 130), ring(0.5, 0.04, 50, 250)),
      sampled(400, 30, () => 60),
      sampled(400, 30, () => NaN),
    ];

    expect(await analyzed('oscillation', 30, channels)).toEqual([]);
  });
});
