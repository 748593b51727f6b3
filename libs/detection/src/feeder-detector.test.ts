import { describe, expect, it } from 'vitest';
import { detectorReportSchema } from '@sunkeel/contracts';
import { Random } from '@sunkeel/feeder';
import { FeederDetector } from './feeder-detector.js';
import { feederOf, framesOf, NO_TELEMETRY, START_MS, sunny } from './testing/feeder.js';

/** Clouds, load steps, gaps and telemetry that comes and goes, all at random. */
function roughWeather(seed: number) {
  const random = new Random(seed);
  const zones = [0, 1].map(() => ({ pv: 100, speed: 0, load: 0, gap: 0, deaf: false }));
  return (_: number, n: number) => {
    const zone = zones[n];
    if (random.uniform() < 0.03) zone.speed = random.uniform() < 0.6 ? 0 : 5 * random.normal();
    zone.pv = Math.min(Math.max(zone.pv + zone.speed, 0), 200);
    if (random.uniform() < 0.01) zone.load = 60 * random.normal();
    if (random.uniform() < 0.005) zone.deaf = !zone.deaf;
    if (random.uniform() < 0.01) zone.gap = 12 * random.uniform();
    if (zone.gap-- > 0) return null;
    return sunny(zone.pv, {
      pKw: 500 - zone.pv + zone.load + random.normal(),
      qKvar: 100 + zone.load / 2 + 0.3 * random.normal(),
      ...(zone.deaf && NO_TELEMETRY),
    });
  };
}

describe.each(['adaptive', 'paper'] as const)('under %s', (policy) => {
  const feeder = feederOf(policy, ['a', 'constructor'], { intervalSeconds: 60 });
  const frames = framesOf(feeder, 4 * 3600, roughWeather(7));
  const steady = new FeederDetector(feeder);
  const reports = frames.map((frame) => steady.step(frame));
  const events = reports.flatMap((report) => [
    ...(report?.events ?? []),
    ...(report?.interval?.zones.flatMap((zone) => zone.events) ?? []),
  ]);

  it('a detector resumed from JSON at every boundary reports exactly the same', () => {
    let detector = new FeederDetector(feeder);
    const resumed = frames.map((frame) => {
      const report = detector.step(frame);
      if (report?.interval) {
        detector = new FeederDetector(feeder, JSON.parse(JSON.stringify(detector.snapshot())));
      }
      return report;
    });
    expect(events.length).toBeGreaterThan(50);
    expect(resumed).toEqual(reports);
    expect(JSON.stringify(detector.snapshot()).length).toBeLessThan(8000);
  });

  it('every report fits its schema, and every event is in order and keeps its identity', () => {
    for (const report of reports) if (report) detectorReportSchema.parse(report);
    const detectedAt = new Map();
    for (const { zone, keyMs, startMs, peakMs, endMs, detectedAtMs, cause } of events) {
      expect(startMs).toBeLessThanOrEqual(peakMs);
      expect(peakMs).toBeLessThan(endMs ?? Infinity);
      const identity = `${startMs} ${detectedAtMs} ${cause}`;
      expect(detectedAt.get(zone + keyMs) ?? identity).toBe(identity);
      detectedAt.set(zone + keyMs, identity);
    }
  });

  it('a frame out of turn is refused', () => {
    const detector = new FeederDetector(feeder);
    expect(() => detector.step(frames[1])).toThrow('12:00:00Z is due');
    detector.step(frames[0]);
    expect(() => detector.step(frames[2])).toThrow('12:00:01Z is due');
  });
});

it('adaptive reports every ten seconds in calm weather, and paper once an interval', () => {
  const times = (['adaptive', 'paper'] as const).map((policy) => {
    const feeder = feederOf(policy, ['a'], { intervalSeconds: 30 });
    const detector = new FeederDetector(feeder);
    return framesOf(feeder, 30, () => sunny(100))
      .flatMap((frame) => detector.step(frame) ?? [])
      .map((report) => (report.throughMs - START_MS) / 1000);
  });
  expect(times).toEqual([[10, 20, 30], [30]]);
});

it('a snapshot from an earlier time ends its open event and is compared with nothing', () => {
  const feeder = feederOf('adaptive');
  const before = new FeederDetector(feeder);
  for (const frame of framesOf(feeder, 300, (t) => sunny(t < 295 ? 180 : 40))) before.step(frame);
  const after = new FeederDetector(feeder, before.snapshot());
  const report = after.step({ timeMs: START_MS + 3_600_000, readings: [sunny(200)] });
  expect(report?.events).toMatchObject([{ direction: 'down', endMs: START_MS + 296_000 }]);
});
