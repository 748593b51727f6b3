import { describe, expect, it } from 'vitest';
import {
  blockMeans,
  bridged,
  detrended,
  emd,
  envelope,
  leastSquares,
  periodogram,
  quantile,
  Random,
  runsOf,
  taper,
  unwrapped,
  withoutSpikes,
} from './index.js';

const of = (...values: number[]) => Float64Array.from(values);
const made = (length: number, value: (n: number) => number) =>
  Float64Array.from({ length }, (_, n) => value(n));
const worstError = (a: Float64Array, b: Float64Array, edge = 0) =>
  Math.max(...a.map((value, n) => Math.abs(value - b[n])).subarray(edge, a.length - edge));

describe('gaps', () => {
  it('unwraps through missing values', () => {
    expect(unwrapped(of(170, -175, NaN, -150, 175), 360)).toEqual(of(170, 185, NaN, 210, 175));
  });

  it('bridges short gaps, and leaves long ones and the ends', () => {
    const values = bridged(of(NaN, 1, NaN, NaN, 4, NaN, NaN, NaN, 8, NaN), 2);

    expect(values).toEqual(of(NaN, 1, 2, 3, 4, NaN, NaN, NaN, 8, NaN));
    expect(runsOf(values)).toEqual([
      [1, 5],
      [8, 9],
    ]);
  });
});

describe('statistics', () => {
  it('gives the quantiles that sorting gives, also of ties and with NaN last', () => {
    const random = new Random(1);
    for (let length = 2; length < 60; length++) {
      const values = new Float64Array(length).map(() => Math.round(3 * random.normal()));
      const sorted = values.toSorted();
      for (let rank = 0; rank < length - 1; rank++) {
        const between = (sorted[rank] + sorted[rank + 1]) / 2;
        expect(quantile(values, (rank + 0.5) / (length - 1))).toBeCloseTo(between);
      }
    }
    expect([0, 0.5, 1].map((share) => quantile(of(NaN, 7, 3), share))).toEqual([3, 7, NaN]);
    expect(quantile(of(), 0.5)).toBeNaN();
  });

  it('gives quantiles, block means and what a line leaves', () => {
    expect(quantile(of(10, 2, 4, 8), 0.5)).toBe(6);
    expect(blockMeans(of(1, 3, 5, 7, 9), 2)).toEqual(of(2, 6));
    expect(worstError(detrended(of(6, 5, 10)), of(1, -2, 1))).toBeLessThan(1e-12);
  });

  it('fits columns of any size by least squares', () => {
    const { weights, squaredError } = leastSquares([of(1, 1, 1), of(0, 1e6, 2e6)], of(6, 5, 10));

    expect(weights[0]).toBeCloseTo(5);
    expect(weights[1] * 1e6).toBeCloseTo(2);
    expect(squaredError).toBeCloseTo(6);
  });
});

describe('spectra', () => {
  it("gives a tone N·A²/4, and two thirds of that through Hann's taper", () => {
    const tone = made(256, (n) => 3 * Math.cos((2 * Math.PI * 20 * n) / 256));

    expect(periodogram(tone, 1024)[80]).toBeCloseTo(576);
    expect(periodogram(tone, 256, taper(256, 1))[20]).toBeCloseTo(384);
  });

  it('recovers the envelope of a modulated tone', () => {
    const swell = made(600, (n) => 2 + Math.sin(n / 50));

    expect(
      worstError(envelope(swell.map((each, n) => each * Math.cos(n))), swell, 60),
    ).toBeLessThan(0.05);
  });
});

describe('empirical mode decomposition', () => {
  it('parts two tones, and loses nothing', () => {
    const [fast, slow] = [
      made(1000, (n) => Math.sin(n / 3)),
      made(1000, (n) => 2 * Math.sin(n / 25)),
    ];
    const values = made(1000, (n) => fast[n] + slow[n] + n / 200);
    const { modes, residue } = emd(values);

    expect(worstError(modes[0], fast, 100)).toBeLessThan(0.05);
    expect(worstError(modes[1], slow, 250)).toBeLessThan(0.3);
    expect(
      worstError(
        residue.map((left, n) => modes.reduce((sum, mode) => sum + mode[n], left)),
        values,
      ),
    ).toBeLessThan(1e-9);
  });

  it('finds no mode in a ramp', () => {
    expect(emd(made(100, (n) => n)).modes).toEqual([]);
  });
});

it('removes spikes of up to three values, and keeps a step and a fast oscillation', () => {
  const clean = Float64Array.from({ length: 60 }, (_, n) => Math.sin(n) + (n < 45 ? 0 : 100));
  const spiked = clean.map((value, n) => value + ([0, 12, 25, 26, 27].includes(n) ? 500 : 0));

  expect(withoutSpikes(clean)).toEqual(clean);
  for (const [n, value] of withoutSpikes(spiked).entries()) {
    expect(Math.abs(value - clean[n]), `value ${n}`).toBeLessThan(2);
  }
});
