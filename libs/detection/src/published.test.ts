import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detectionSchema } from '@sunkeel/contracts';
import { findPeaks } from './peaks.js';
import { meanDuration, signatureOf, similarityDegree, spanAround } from './signature.js';
import { stLop } from './st-lop.js';
import { feederOf, sunny, watch } from './testing/feeder.js';
import { literalPeaks, literalSignature, literalStLop } from './testing/literal.js';

const seeded = { seed: 2019, numRuns: 300 };
const offsets = fc.constantFrom(0, 0.1, -760.3, 1e6 + 0.1, 1e9, -1e12);

describe('Algorithm 1', () => {
  it('scores as the literal O(N²) form does, whatever the offset', () => {
    const value = fc.oneof(fc.integer({ min: -2, max: 2 }), fc.integer({ min: -1e5, max: 1e5 }));
    const samples = fc.array(fc.tuple(value, value), { minLength: 2, maxLength: 120, size: 'max' });
    const lambdas = fc.constantFrom(1, 2, 3);
    fc.assert(
      fc.property(samples, offsets, offsets, lambdas, (points, dp, dq, lambda) => {
        const p = Float64Array.from(points, ([x]) => x / 100 + dp);
        const q = Float64Array.from(points, ([, y]) => y / 100 + dq);
        const scores = stLop(p, q, lambda);
        literalStLop(p, q, lambda).forEach((beta, k) => expect(scores[k]).toBeCloseTo(beta, 7));
      }),
      seeded,
    );
  });

  it('scores constant input 0, as the literal form does', () => {
    fc.assert(
      fc.property(offsets, offsets, fc.integer({ min: 1, max: 60 }), (dp, dq, length) => {
        const [p, q] = [dp, dq].map((level) => new Float64Array(length).fill(level));
        expect([...stLop(p, q, 2)]).toEqual(Array(length).fill(0));
        expect(literalStLop(p, q, 2)).toEqual(Array(length).fill(0));
      }),
      seeded,
    );
  });

  it('scores two equally common levels 0, since no sample stands out', () => {
    const p = Float64Array.from({ length: 300 }, (_, k) => (k % 2 ? 0.1 : 100.7));
    expect(Math.max(...stLop(p, new Float64Array(300), 2))).toBe(0);
  });

  it('leaves missing samples out of the context set', () => {
    const [a, b, c, d] = literalStLop([1, 2, 30, 3], [0, 1, 0, 2], 2);
    const scores = stLop(
      Float64Array.of(NaN, 1, 2, NaN, 30, 3),
      Float64Array.of(9, 0, 1, 9, 0, 2),
      2,
    );
    [0, a, b, 0, c, d].forEach((beta, k) => expect(scores[k]).toBeCloseTo(beta, 12));
  });
});

describe('Algorithms 2 and 3', () => {
  it('give the literal peaks and signature, ties included', () => {
    const level = fc.constantFrom(0, 0.2, 0.5, 0.9, 0.95, 1);
    fc.assert(
      fc.property(fc.array(level, { maxLength: 80, size: 'max' }), fc.nat(12), (beta, apart) => {
        const settings = detectionSchema.parse({ separationSeconds: apart });
        const peaks = findPeaks(Float64Array.from(beta), settings);
        expect(peaks).toEqual(literalPeaks(beta, 0.9, apart));
        const spans = peaks.map((k) => ({ ...spanAround(beta, k), score: beta[k] }));
        expect(signatureOf(beta.length, spans)).toEqual(literalSignature(beta, peaks));
      }),
      seeded,
    );
  });

  it('give durations and similarity by equations 19 and 20', () => {
    expect(meanDuration([0, 1, 1, 0, 0.9], 2)).toBe(1.5);
    expect(meanDuration([0, 0], 0)).toBe(0);
    expect(similarityDegree([1, 1, 0], [0, 0.5, 0.5])).toBeCloseTo(1 / 2.5, 12);
    expect(similarityDegree([0, 0], [0, 0])).toBe(0);
  });
});

describe('the policy paper', () => {
  const dip = (t: number) => 150 - Math.max(0, 100 - 25 * Math.abs(t - 100));

  it("tells of a dip at the interval's end, keyed by its peak", () => {
    const { events, intervals } = watch(feederOf('paper', ['a', 'b']), 300, (t) => sunny(dip(t)));
    expect(events).toMatchObject(Array(2).fill({ start: 97, peak: 100, end: 104, detected: 300 }));
    expect(events[0].keyMs).toBe(events[0].peakMs);
    expect(intervals[0].zones[0].meanDurationSeconds).toBe(7);
    expect(intervals[0].similarity).toEqual([{ zones: ['a', 'b'], degree: 1 }]);
  });

  it('makes no event from an interval with too little data', () => {
    const { events, intervals } = watch(feederOf('paper'), 300, (t) =>
      t < 210 ? sunny(dip(t)) : null,
    );
    expect(events).toEqual([]);
    expect(intervals[0].zones[0]).toMatchObject({ status: 'insufficient', coverage: 0.7 });
  });
});
