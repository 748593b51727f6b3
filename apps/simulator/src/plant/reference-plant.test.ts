import { describe, expect, test } from 'vitest';
import { feederSchema, type Policy } from '@sunkeel/contracts';
import { FeederDetector } from '@sunkeel/detection';
import { cloudField, REFERENCE_ZONES } from '@sunkeel/feeder';
import { referenceSite } from '../reference-site.js';
import type { LineSample } from './plant.js';
import { recordedSky } from './recorded-sky.js';
import { ReferencePlant } from './reference-plant.js';
import { TimedLoad } from './timed-load.js';

const START_MS = Date.parse('2024-07-17T14:00:00Z');
const DERS = REFERENCE_ZONES.map(({ der }) => der);
const mean = (values: number[]) => values.reduce((sum, each) => sum + each) / values.length;

function powerOf(samples: LineSample[], part: (angleRad: number) => number) {
  const phases = samples.flatMap(({ voltages, currents }) =>
    voltages.map(
      (v, n) => v.magnitude * currents[n].magnitude * part(v.angleRad - currents[n].angleRad),
    ),
  );
  return (3 * mean(phases)) / 1000;
}

describe('frames', () => {
  test("one-second averages have Table I's loads and the paper's noise", () => {
    const plant = new ReferencePlant([...DERS, DERS[0]], () => 0, 1);
    const seconds = Array.from({ length: 3600 }, (_, k) =>
      plant
        .play(START_MS + 1000 * k, [0, 0, 0, 0])
        .map((samples) => [powerOf(samples, Math.cos), powerOf(samples, Math.sin)]),
    );
    const table = [
      [760, -365],
      [323, 162],
      [282, 141],
      [760, -365],
    ];
    for (const [zone, [pKw, qKvar]] of table.entries()) {
      expect(Math.abs(mean(seconds.map((each) => each[zone][0])) - pKw)).toBeLessThan(15);
      expect(Math.abs(mean(seconds.map((each) => each[zone][1])) - qKvar)).toBeLessThan(8);
    }
    // Successive steps of a random walk are independent, so their covariance is minus the noise's.
    for (const part of [0, 1]) {
      const steps = seconds.slice(1).map((each, k) => each[2][part] - seconds[k][2][part]);
      const variance = -mean(steps.slice(1).map((step, k) => step * steps[k]));
      expect(Math.abs(variance - 0.1)).toBeLessThan(0.02);
    }
  });

  test('angles turn at the reported frequency, and the phases lie a third of a turn apart', () => {
    const plant = new ReferencePlant(DERS, () => 0, 1);
    const frames = Array.from(
      { length: 60 },
      (_, k) => plant.play(START_MS + 1000 * k, [0, 0, 0])[0],
    ).flat();
    const turned = frames.map(
      ({ voltages }) => voltages[0].angleRad - frames[0].voltages[0].angleRad,
    );
    let integral = 0;
    for (const [k, { frequencyHz }] of frames.entries()) {
      expect(turned[k]).toBeCloseTo(integral, 2);
      integral += (2 * Math.PI * (frequencyHz - 60)) / 30;
    }
    expect(Math.max(...turned) - Math.min(...turned)).toBeGreaterThan(0.1);
    const [a, b] = frames[0].voltages;
    expect(a.angleRad - b.angleRad).toBeCloseTo((2 * Math.PI) / 3, 1);
  });

  test('discharging lowers the power into the zone and raises its voltage', () => {
    const play = (setpointKw: number) =>
      new ReferencePlant(DERS, () => 500, 1).play(START_MS, [setpointKw, 0, 0])[0];
    const [idle, discharging] = [play(0), play(100)];
    expect(powerOf(idle, Math.cos) - powerOf(discharging, Math.cos)).toBeCloseTo(100, 6);
    // 35 kW on phase a, through 0.3 Ω at 2.45 kV.
    expect(discharging[0].voltages[0].magnitude - idle[0].voltages[0].magnitude).toBeCloseTo(
      4.3,
      1,
    );
  });

  test('a second depends on the seed and its time, not on where the run began', () => {
    const [early, late, other] = [1, 1, 2].map((seed) => new ReferencePlant(DERS, () => 500, seed));
    for (let k = -5; k < 0; k++) early.play(START_MS + 1000 * k, [0, 0, 0]);
    const second = late.play(START_MS, [0, 0, 0]);
    expect(early.play(START_MS, [0, 0, 0])).toEqual(second);
    expect(other.play(START_MS, [0, 0, 0])).not.toEqual(second);
  });

  test('the load has no step where one hour hands over to the next', () => {
    const load = new TimedLoad(REFERENCE_ZONES[0].load, 1, 0);
    const day = Array.from({ length: 86_400 }, (_, k) => load.at(START_MS / 1000 + k).pKw);
    // Ordinary steps have a standard deviation of 0.9 kW; two walks differ by some 14 kW.
    expect(day.slice(1).filter((pKw, k) => Math.abs(pKw - day[k]) > 5.5)).toEqual([]);
  });
});

describe('skies', () => {
  test.each<Policy>(['paper', 'adaptive'])('%s finds the first cloud in every zone', (policy) => {
    const ports = [1, 2, 3];
    const site = referenceSite({
      feederId: 'f1',
      policy,
      host: 'unused',
      pmuPorts: ports,
      modbusPorts: ports,
    });
    for (let seed = 0; seed < 5; seed++) {
      const plant = new ReferencePlant(DERS, cloudField(seed, START_MS), seed);
      const detector = new FeederDetector(feederSchema.parse(site.feeders[0]));
      const found = new Set<string>();
      for (let timeMs = START_MS; timeMs < START_MS + 300_000; timeMs += 1000) {
        const readings = plant.play(timeMs, [0, 0, 0]).map((samples, zone) => ({
          pKw: powerOf(samples, Math.cos),
          qKvar: powerOf(samples, Math.sin),
          batteryKw: 0,
          pvKw: plant.read(timeMs, zone, 0).pvKw,
          alarmed: false,
        }));
        const report = detector.step({ timeMs, readings });
        const closed = report?.interval?.zones.flatMap(({ events }) => events) ?? [];
        for (const { zone, peakMs } of [...(report?.events ?? []), ...closed]) {
          if (peakMs > START_MS + 35_000 && peakMs < START_MS + 80_000) found.add(zone);
        }
      }
      expect([...found].sort(), `seed ${seed}`).toEqual(['z1', 'z2', 'z3']);
    }
  });

  test('the cloud field stays in daylight, has a cloud in most intervals, and drifts', () => {
    const sky = cloudField(1, START_MS);
    const interval = (n: number, zone: number) =>
      Array.from({ length: 300 }, (_, k) => sky(START_MS + 1000 * (300 * n + k), zone));
    const darkest = Array.from({ length: 100 }, (_, n) => Math.min(...interval(1000 + n, 0)));
    expect(Math.min(...darkest)).toBeGreaterThan(200);
    expect(darkest.filter((each) => each < 600).length).toBeGreaterThan(75);
    const peaks = [0, 1, 2].map((zone) => interval(0, zone)).map((v) => v.indexOf(Math.min(...v)));
    expect([peaks[1] - peaks[0], peaks[2] - peaks[1]]).toEqual([3, 3]);
  });

  test('a recording is bridged across its gaps and held beyond its ends', () => {
    const wattsPerM2 = [Float64Array.of(NaN, 100, NaN, NaN, 400, NaN), new Float64Array(6).fill(7)];
    const sky = recordedSky({
      startMs: START_MS,
      utcOffsetMinutes: 0,
      sensors: ['a', 'b'],
      wattsPerM2,
    });
    const along = (zone: number) =>
      [-9, 0, 1, 2, 3, 4, 5, 99].map((k) => sky(START_MS + 1000 * k, zone));
    expect(along(0)).toEqual([100, 100, 100, 200, 300, 400, 400, 400]);
    expect(along(1)).toEqual(Array(8).fill(7));
    expect(along(2)).toEqual(along(0));
  });
});
