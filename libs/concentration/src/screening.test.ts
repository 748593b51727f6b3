import fc from 'fast-check';
import { expect, it } from 'vitest';
import { concentratorOf } from './testing/rig.js';
import { framesOf, lineOf, readingOf, streamOf, T0, zoneOf } from './testing/streams.js';

const a = streamOf();

function screened(seconds: number, content: Parameters<typeof framesOf>[3], options = {}) {
  const site = concentratorOf({ a }, options);
  site.send('a', framesOf(a, 0, seconds, content));
  return { rows: site.rows(), counts: site.input('a').screened };
}

const phasors = (volts: number, amperes: number) => ({
  phasors: [volts, amperes].map((magnitude) => ({ magnitude, angleRad: 0 })),
});

it.each([
  ['stat', { stat: 0x8000 }],
  ['stat', { stat: 0x4000 }],
  ['timeQuality', { stat: 0x2000 }],
  ['timeQuality', { stat: 0x1000 }],
  ['timeQuality', { stat: 0x01c0 }],
  ['range', { frequencyHz: 65.536 }],
  ['range', phasors(0, 0)],
  ['range', phasors(1100, 10)],
  ['range', phasors(2400, NaN)],
  ['range', phasors(2400, Infinity)],
  ['range', phasors(2400, 500)],
])('refuses frames by %s (%o), and bridges the gap with a straight line', (reason, fault) => {
  const zones = [zoneOf('a', { lines: [lineOf('a', { nominalVolts: 2400, maxKva: 3000 })] })];
  const content = (ms, n) => [{ ...readingOf(ms, 100 + n), ...(n >= 3 && n < 13 && fault) }];
  const { rows, counts } = screened(1, content, { zones });

  expect(rows).toEqual([[0, 'bridged', 114.5]]);
  expect(counts[reason]).toBe(10);
});

it.each([0, -0.02])('keeps good power whose FREQ is %d, with no key', (frequencyHz) => {
  const content = (ms) => [{ ...readingOf(ms, 100), frequencyHz }];

  expect(screened(1, content).rows).toEqual([[0, 'good', 100]]);
});

it('names FREQ when it is wild, and keeps the power once the PMU says to ignore it', () => {
  const content = (ms) => [{ ...readingOf(ms, 100), frequencyHz: -20 }];
  const site = concentratorOf({ a });
  site.send('a', framesOf(a, 0, 1, content));

  expect(site.input('a').problem).toMatch(/^FREQ is far from nominal.*frequency: ignore/);
  expect(screened(1, content, { pmu: { frequency: 'ignore' } }).rows).toEqual([[0, 'good', 100]]);
});

it('adds the nominal frequency to a deviation', () => {
  const withFreq = (frequencyHz: number) =>
    screened(1, (ms) => [{ ...readingOf(ms, 100), frequencyHz }], {
      pmu: { frequency: 'deviation' },
    });

  expect(withFreq(0.1).counts.range).toBe(0);
  expect(withFreq(60).counts.range).toBe(30);
});

it('lets a trigger, a missing frequency and a small time error pass', () => {
  const content = (ms) => [{ ...readingOf(ms, 100), stat: 0x0980, frequencyHz: NaN }];

  expect(screened(1, content).rows).toEqual([[0, 'good', 100]]);
});

it.each([
  [true, []],
  [false, [[0, 'good', 100]]],
])('heeds a failed clock if requireSync is %s', (requireSync, rows) => {
  const site = concentratorOf({ a }, { pmu: { requireSync } });
  site.send('a', framesOf(a, 0, 1, 100, 0x0f));

  expect(site.rows()).toEqual(rows);
});

it.each([
  ['over half of its frames', 1, 16],
  ['over two seconds in a row', 10, 61],
])('calls a sample missing that lacks %s', (_, reportingSeconds, lost) => {
  const site = concentratorOf({ a }, { reportingSeconds });
  const frames = framesOf(a, 0, 3 * reportingSeconds, 100);
  site.send('a', frames.toSpliced(30 * reportingSeconds + 3, lost));

  expect(site.rows().map(([, quality]) => quality)).toEqual(['good', 'missing', 'good']);
});

it('refuses frozen phasors, but not the steady zero of an open breaker', () => {
  const frozen = screened(7, () => [readingOf(T0, 100)]);

  expect(frozen.rows.map(([, , pKw]) => pKw)).toEqual([100, 100, 100, 100, 100, null, null]);
  expect(frozen.counts.flatLine).toBe(60);
  expect(screened(7, 0).rows.at(-1)).toEqual([6, 'good', 0]);
});

it('removes a spike of one or two frames wherever it falls', () => {
  for (const length of [1, 2]) {
    for (let first = 0; first < 62; first++) {
      const { rows, counts } = screened(3, (_, n) =>
        n >= first && n < first + length ? 900 : 300,
      );

      expect(rows.map(([, , pKw]) => pKw)).toEqual([300, 300, 300]);
      expect(rows[Math.floor(first / 30)][1]).toBe('bridged');
      expect(counts.spike).toBe(length);
    }
  }
});

it('leaves steps and ramps of any size as they are, wherever they fall', () => {
  const stretch = fc.record({
    frames: fc.integer({ min: 3, max: 60 }),
    pKw: fc.integer({ min: -200, max: 800 }),
    slopeKw: fc.integer({ min: -5, max: 5 }),
  });
  const property = fc.property(fc.array(stretch, { minLength: 8 }), (stretches) => {
    const powers = stretches.flatMap(({ frames, pKw, slopeKw }) =>
      Array.from({ length: frames }, (_, n) => pKw + slopeKw * n),
    );
    const seconds = Math.floor(powers.length / 30);
    const { rows } = screened(seconds + 1, (_, n) => powers[n] ?? powers.at(-1));
    const means = Array.from({ length: seconds }, (_, second) => {
      const sum = powers.slice(30 * second, 30 * second + 30).reduce((x, y) => x + y);
      return [second, 'good', expect.closeTo(sum / 30, 0.9)];
    });

    expect(rows.slice(0, seconds)).toEqual(means);
  });
  fc.assert(property, { seed: 2019, numRuns: 200 });
});
