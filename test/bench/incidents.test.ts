import { expect, it } from 'vitest';
import { METHOD_SETTINGS } from '@sunkeel/contracts';
import { type DisturbanceInput, Random, type TwinRecording } from '@sunkeel/feeder';
import { median } from '@sunkeel/signal';
import { Tracking } from '../../apps/gateway/src/agent/tracking.js';
import { patternDistance } from '../../libs/diagnostics/src/incidents/patterns.js';
import { placesOf, RATE_HZ } from '../../libs/diagnostics/src/incidents/places.js';
import {
  CASE_STUDIES,
  curveFrom,
  misclassified,
} from '../../libs/diagnostics/src/incidents/testing/case-studies.js';
import { played, signalsOf, toldOf } from '../../libs/diagnostics/src/incidents/testing/twin.js';
import { patternsAround } from '../../libs/diagnostics/src/incidents/windows.js';

/** The kernel, the dictionary and the threshold were chosen on seeds from 101 up. */
const SEEDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const MEASURED = ['voltages', 'phasors'] as const;
const SETTINGS = METHOD_SETTINGS.incidents.parse({});
const STUDIES = Object.keys(CASE_STUDIES) as (keyof typeof CASE_STUDIES)[];

function distancesIn(recording: TwinRecording, seconds: number) {
  const signals = signalsOf(recording, 'voltages');
  return Array.from({ length: (seconds - 125) / 25 }, (_, n) => {
    const { before, after } = patternsAround(placesOf(signals, 25 * n, 150 * RATE_HZ), SETTINGS);
    return patternDistance(before, after);
  });
}

it.each(STUDIES)('repeats the study of a changed %s', (name) => {
  const { matrices, changes, scenario } = CASE_STUDIES[name];
  const before = process.cpuUsage();
  const wrong = SEEDS.map((seed) => misclassified(name, seed));
  const ms = process.cpuUsage(before).user / 1000 / SEEDS.length / matrices;
  console.log(`${name}: ${wrong.join(' ')} of ${matrices} wrong, ${ms.toFixed(0)} ms a matrix`);
  expect.soft(median(Float64Array.from(wrong))).toBeLessThanOrEqual(3);
  expect.soft(ms).toBeLessThan(2000);

  for (const measured of MEASURED) {
    const runs = SEEDS.map((seed) => toldOf(signalsOf(played({ ...scenario, seed }), measured)));
    const delays = runs.flatMap((told) => told.map(({ atSeconds }, n) => atSeconds - changes[n]));
    console.log(`  from ${measured}: ${delays.length} flagged, by ${Math.max(...delays)} s`);
    // Within 2 s, the time constant of a Volt/VAR response.
    const starts = changes.map((at) => ({ startSeconds: expect.closeTo(at, -0.6) }));
    for (const told of runs) expect.soft(told).toMatchObject(starts);
    expect.soft(Math.max(...delays)).toBeLessThanOrEqual(100);
  }
});

it('has a threshold above what load noise does to the pattern', () => {
  const quiet = (seed: number) => distancesIn(played({ seconds: 3600, seed }), 3600);
  const most = Math.max(...[201, 202].flatMap(quiet));
  console.log(`The largest distance in two hours of load noise: ${most.toFixed(4)}`);
  expect(most).toBeLessThan(SETTINGS.threshold);
});

it('raises nothing in ten hours of load noise and passing clouds', () => {
  const hours = SEEDS.map((seed) => played({ seconds: 3600, sky: 'clouds', seed }));
  const alone = distancesIn(hours[0], 3600).map((distance) => distance >= SETTINGS.threshold);
  const taps = hours.flatMap(({ truth }) => truth).length;
  console.log(
    `${taps} taps. The pattern test alone: ${alone.filter(Boolean).length} of ${alone.length} windows`,
  );
  for (const measured of MEASURED)
    expect(hours.flatMap((hour) => toldOf(signalsOf(hour, measured)))).toEqual([]);
});

type Fault = (at: { atSeconds: number; batteries: string[] }, bus: string) => DisturbanceInput[];
const ownRate =
  (kw: number): Fault =>
  (at) => [{ kind: 'battery-rate', ...at, ratePercent: kw / 2 }];
const FAULTS: Record<string, Fault> = {
  'moves by 160 kW': ownRate(160),
  'moves by 100 kW': ownRate(-100),
  'moves by 50 kW': ownRate(50),
  'moves by 10 kW': ownRate(10),
  'ignores a command': (at) => [
    { kind: 'battery-ignores', ...at, atSeconds: 10 },
    { kind: 'battery-rate', ...at, ratePercent: 50, commanded: true },
  ],
  'takes another Volt/VAR curve': (at) => [{ kind: 'volt-var', ...at, curve: curveFrom(1.049) }],
  'a load of 100 kW': ({ atSeconds }, bus) => [{ kind: 'load', atSeconds, bus, kw: 100 }],
};

it('compares with the plain check of commanded against measured power, under clouds', () => {
  const table = Object.entries(FAULTS).map(([fault, script], row) => {
    const found = { fault, voltages: 0, phasors: 0, misplaced: 0, plain: 0, plainSeconds: 0 };
    for (let run = 0; run < 15; run++) {
      const [seed, zone] = [11 + 15 * row + run, run % 3];
      const atSeconds = 150 + Math.floor(300 * new Random(seed).uniform());
      const disturbances = script({ atSeconds, batteries: [`der${zone + 1}`] }, `${'abc'[zone]}2`);
      const recording = played({ seconds: atSeconds + 100, sky: 'clouds', seed, disturbances });
      for (const measured of MEASURED) {
        for (const { startSeconds, place } of toldOf(signalsOf(recording, measured))) {
          const right = Math.abs(startSeconds - atSeconds) < 3 && place === `pmu${zone + 1}`;
          found[right ? measured : 'misplaced']++;
        }
      }
      const { ratedKw, commandedKw, kw } = recording.batteries[zone];
      const tracking = new Tracking(ratedKw);
      const second = kw.findIndex((measuredKw, s) => tracking.check(commandedKw[s], measuredKw));
      if (second < 0) continue;
      found.plain++;
      found.plainSeconds = Math.max(found.plainSeconds, second + 1 - atSeconds);
    }
    return found;
  });
  console.log(table.map((row) => JSON.stringify(row)).join('\n'));
  expect(table[0].phasors).toBeGreaterThanOrEqual(12);
  expect(table[0].plain).toBe(15);
});
