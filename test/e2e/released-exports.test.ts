// Programs may import any file of a released `dist`. These tests import the build as they would.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { runStudy } from '@sunkeel/study';
import { scenarioOf } from '../../libs/study/src/testing/scenario.js';
import { ROOT } from '../support/cli.js';

const DIST = join(ROOT, 'dist');
const RELEASES = join(ROOT, 'test/fixtures/releases');
const listOf = (release: string) => join(RELEASES, release, 'exports.json.gz');

/** Node itself runs it, since the test runner's loader treats import cycles differently. */
async function printed(program: string, ...args: string[]) {
  const flags = ['--input-type=module', '-e', program, ...args];
  return JSON.parse((await promisify(execFile)(process.execPath, flags, { cwd: ROOT })).stdout);
}

it.each(readdirSync(RELEASES).filter((release) => existsSync(listOf(release))))(
  'each module of version %s still exports each of its names',
  async (release) => {
    const released: Record<string, string[]> = JSON.parse(
      gunzipSync(readFileSync(listOf(release))).toString(),
    );
    const now = await printed(
      `import { exportsOf } from './scripts/dist-exports.mjs';
       console.log(JSON.stringify(await exportsOf(process.argv[1])));`,
      DIST,
    );
    const lost = Object.entries(released).flatMap(([file, names]) =>
      now[file]
        ? names.filter((name) => !now[file].includes(name)).map((name) => `${file}: ${name}`)
        : file,
    );

    expect(Object.keys(released).length).toBeGreaterThan(500);
    expect(lost).toEqual([]);
  },
);

it.each([
  ['der', 'rampLimitKw', 'derSchema', { pvKw: 200, rampLimitPercentPerMinute: 5 }, 10],
  ['site', 'feederLimitKw', 'siteSchema', { zones: [{ pvKw: 100 }, { pvKw: 50 }] }, 15],
])(
  'config/%s.js loads first, with its old and its present names',
  async (file, old, present, given, kw) => {
    const answer = await printed(
      `import { ${old}, ${present} } from './dist/libs/contracts/src/config/${file}.js';
     import * as index from './dist/libs/contracts/src/index.js';
     console.log(JSON.stringify([${old}(${JSON.stringify(given)}), ${present} === index.${present}]));`,
    );
    expect(answer).toEqual([kw, true]);
  },
);

it('no compiled file of the product imports an adapter', () => {
  const importers = readdirSync(DIST, { recursive: true, encoding: 'utf8' })
    .filter((file) => /^(apps|libs).*\.js\.map$/.test(file))
    .map((map) => join(DIST, map.slice(0, -'.map'.length)))
    .map((file) => [file.replace(/js$/, 'current.js'), file].find((each) => existsSync(each))!)
    .filter((file) => /\/released\/src\/|\/smoothing\/src\//.test(readFileSync(file, 'utf8')));
  expect(importers).toEqual([join(DIST, 'libs/smoothing/src/index.js')]);
});

describe("version 0.2's classes and functions, at their old paths", () => {
  const load = (module: string) => import(join(DIST, `${module}.js`));
  const smoothing = (file: string) => load(`libs/smoothing/src/${file}`);
  const der = {
    id: 'd',
    pvKw: 200,
    batteryKw: 200,
    batteryKwh: 40,
    minSoc: 0.05,
    maxSoc: 0.95,
    efficiency: 1,
    rampLimitPercentPerMinute: 10,
  };
  const largestRamp = (kw: number[]) =>
    Math.max(...kw.slice(60).map((each, k) => Math.abs(each - kw[k])));
  const cloud = Array.from({ length: 700 }, (_, k) => (k < 100 ? 180 : 60));

  it('AdaptiveSmoother, BatteryDriver and RampGuard take a cloud at the limit', async () => {
    const smoother = new (await smoothing('adaptive-smoother')).AdaptiveSmoother(der);
    const driver = new (await load('apps/gateway/src/agent/battery-driver')).BatteryDriver(
      'adaptive',
      der,
    );
    const guard = new (await smoothing('ramp-guard')).RampGuard(20, 0, 1);
    const battery = { soc: 0.5, limits: null, drivable: true, fault: null };
    guard.start(180, 0);
    const outputs = [
      cloud.map((pvKw) => pvKw + smoother.step({ pvKw, soc: 0.5, windowSeconds: 1 }).batteryKw),
      cloud.map((pvKw) => {
        const { batteryKw } = driver.decide(
          { state: 'leased', windowSeconds: 1 },
          { pvKw, batteryKw: null, battery },
          1,
        );
        driver.written(batteryKw);
        return pvKw + batteryKw;
      }),
      cloud.map((pvKw) => {
        guard.measure(guard.latestKw, 0);
        guard.record(guard.allow(pvKw, 0, 0));
        return guard.latestKw;
      }),
    ];
    for (const outputKw of outputs) {
      expect(largestRamp(outputKw)).toBeLessThanOrEqual(20);
      expect(outputKw.at(-1)).toBeCloseTo(60, 0);
    }
    const decide = (state: string) =>
      driver.decide({ state, windowSeconds: 1 }, { pvKw: 9, batteryKw: 0, battery }, 1);
    expect(decide('stopped')).toEqual({ batteryKw: 0, limitedBy: 'stop' });
    expect(decide('monitoring')).toBeNull();
  });

  it('PaperSmoother and GlidingAverage give the moving average', async () => {
    const smoother = new (await smoothing('paper-smoother')).PaperSmoother(der);
    const average = new (await smoothing('gliding-average')).GlidingAverage(der);
    const pv = [100, 100, 60, 60];
    expect(pv.map((pvKw) => smoother.step({ pvKw, soc: 0.5, windowSeconds: 4 }).batteryKw)).toEqual(
      [0, 0, 30, 20],
    );
    expect(pv.map((pvKw) => average.next(pvKw, 4, false, 0))).toEqual([100, 100, 90, 80]);
  });

  it('PvForecast leads a rise within the rating, and forgets it after a gap', async () => {
    const forecast = new (await smoothing('pv-forecast')).PvForecast(200, 1, 1);
    expect([100, 110, 120, 130].map((kw) => forecast.next(kw)).at(-1)).toBeGreaterThan(135);
    expect(forecast.next(199)).toBe(200);
    forecast.restart();
    expect([forecast.next(50), forecast.changeKw]).toEqual([50, 0]);
  });

  it('ChargeReserve leaves an empty battery half a minute of the limit', async () => {
    const reserve = new (await smoothing('charge-reserve')).ChargeReserve(der, 1);
    reserve.update(0.05, 100, 10);
    expect(reserve).toMatchObject({ highKw: expect.closeTo(9.9), neededRampKw: Infinity });
  });

  it('FeederZone reads telemetry, offers its battery, and delays its targets', async () => {
    const response = { delaySeconds: 1, lagSeconds: 0, gain: 1 };
    const zone = new (await smoothing('feeder-zone')).FeederZone(
      { pvKw: 200, der: { ...der, response } },
      2,
      1,
    );
    zone.read({ telemetry: { pvKw: 100, batteryKw: 0, soc: 0.5, following: true }, zoneKw: null });
    expect(zone).toMatchObject({ driven: true, outputKw: 100, storedKwh: expect.closeTo(18) });
    expect(zone.offer(true)).toMatchObject({ leastKw: -100, mostKw: 200 });
    const targets = [100, 90].map((kw) => ({ outputKw: kw, lowKw: kw, highKw: kw }));
    expect(targets.map((target) => zone.send(target))).toEqual([null, targets[0]]);
  });

  it('StudyDispatcher drives the plants as a study does', async () => {
    const sun = Float64Array.from(cloud, (kw) => 5 * kw);
    const scenario = scenarioOf([sun], { limitAt: 'feeder' });
    const dispatcher = new (await load('libs/study/src/feeder-limit')).StudyDispatcher(scenario);
    const plant = new (await load('libs/study/src/zone-plant')).ZonePlant(scenario, 0);
    for (const k of cloud.keys()) {
      plant.step(k);
      dispatcher.step([plant]);
    }
    expect(plant.der.target).not.toBeNull();
    expect(plant.series.derKw).toEqual(runStudy(scenario).series[0].derKw);
  });

  it('tallyRamp counts what telemetry shows, and what the PMU shows beyond doubt', async () => {
    const { breaksLimit, emptyTally, tallyRamp } = await load('libs/compliance/src/tally');
    const measured = { source: 'telemetry', doubtKw: 0, disputed: false };
    const bridged = { source: 'bridged', pvKw: null, doubtKw: 5, disputed: false };
    const ramps = [
      { ...measured, outputKw: 20.01, pvKw: 50, disputed: true },
      { ...measured, outputKw: -21, pvKw: 3 },
      { ...bridged, outputKw: 24 },
      { ...bridged, outputKw: -26 },
    ];
    const tally = emptyTally();
    for (const ramp of ramps) tallyRamp(tally, ramp, 20, 2);

    expect(ramps.map((ramp) => breaksLimit(ramp, 20))).toEqual([false, true, false, true]);
    expect(tally).toMatchObject({
      judgedSeconds: 6,
      violationSeconds: 4,
      disputedSeconds: 2,
      pvJudgedSeconds: 4,
      pvViolationSeconds: 2,
      largestRampKw: 26,
      largestPvRampKw: 50,
    });
  });
});
