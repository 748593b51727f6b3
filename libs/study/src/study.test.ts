import { describe, expect, it } from 'vitest';
import { runStudy, type Scenario, smallestBatteryKwh, studyReport, summarise } from './index.js';
import { plotsOf } from './report/browser/study-plots.js';
import { plotDataOf } from './report/plot-data.js';
import { brokenCloud, scenarioOf, START_MS } from './testing/scenario.js';

/** PV falls from 180 to 60 kW at second 1000. */
const cliff = Array.from({ length: 2400 }, (_, k) => (k < 1000 ? 900 : 300));
const totalOf = (scenario: Scenario) => summarise(runStudy(scenario)).total;

describe('the figures of one sudden cloud', () => {
  it('with no battery: a minute over the limit', () => {
    expect(totalOf(scenarioOf([cliff], { policy: 'none' }))).toMatchObject({
      violationSeconds: 60,
      largestStepKw: 120,
      travelKw: 120,
      throughputKwh: 0,
      pvKwh: 73.33,
      ramps: 1,
      rampsFound: 1,
      falseEvents: 0,
      delayP90Seconds: 1,
      windowChanges: 0,
    });
  });

  it('with a fixed window: a triangle of 120 kW by 599 s', () => {
    expect(totalOf(scenarioOf([cliff], { policy: 'fixed' }))).toMatchObject({
      violationSeconds: 0,
      largestRampKw: 12,
      throughputKwh: 9.98,
      energySpanKwh: 9.98,
    });
  });

  it('with a rate limiter: exactly the limit', () => {
    expect(totalOf(scenarioOf([cliff], { policy: 'ramp-limit' }))).toMatchObject({
      violationSeconds: 0,
      largestRampKw: 20,
    });
  });

  it('through a lossy inverter: the output of equation 21, judged before its losses', () => {
    const scenario = scenarioOf([cliff], { policy: 'none' });
    scenario.zones[0].der = { ...scenario.zones[0].der, efficiency: 0.5 };
    expect(totalOf(scenario)).toMatchObject({ largestStepKw: 60, largestRampKw: 120 });
    scenario.zones[0].der.rampLimitPercentPerMinute = 50;
    expect(totalOf(scenario).violationSeconds).toBe(60);
  });
});

it('a command takes effect after its delay', () => {
  const { series } = runStudy(scenarioOf([cliff], { commandDelaySeconds: 7 }));
  expect(series[0].windowSeconds.indexOf(11)).toBe(1008);
});

it('unknown irradiance is bridged, counted and makes no event', () => {
  const summary = summarise(
    runStudy(scenarioOf([cliff.map((w, k) => (k < 5 || Math.abs(k - 1000) < 30 ? NaN : w))])),
  );
  expect(summary.unknownSeconds).toBe(64);
  expect(summary.total).toMatchObject({ events: 0, violationSeconds: 0 });
});

it('a study may start and end inside an interval', () => {
  const { events, intervals } = runStudy(scenarioOf([cliff], { startMs: START_MS + 200_000 }));
  expect(events).toMatchObject([{ peakMs: START_MS + 1_200_000 }]);
  expect(intervals[0].zones[0].status).toBe('insufficient');
});

it.each([
  { telemetryAgeSeconds: 0, commandDelaySeconds: 0 },
  { telemetryAgeSeconds: 1, commandDelaySeconds: 30 },
])('adaptive holds the limit and finds every ramp of a cloudy day with %o', (delays) => {
  const clouds = brokenCloud(6 * 3600, 5);
  const total = totalOf(scenarioOf(clouds, delays));
  expect(total.ramps).toBeGreaterThan(100);
  expect(total).toMatchObject({
    violationSeconds: 0,
    rampsFound: total.ramps,
    falseEvents: 0,
    otherEvents: 0,
  });
  expect(total.delayP90Seconds).toBeLessThanOrEqual(2);
  expect(total.throughputKwh).toBeLessThan(
    totalOf(scenarioOf(clouds, { policy: 'fixed' })).throughputKwh,
  );
});

describe('the smallest battery', () => {
  it('for a fixed window is what its triangle needs from half charge', () => {
    // 9.98 kWh out of the 45 % below half charge is 22.2 kWh. The last 8 kW may be dropped at once
    // without breaking the limit, which saves under 0.2 kWh; sizes come in steps of 0.5.
    expect(smallestBatteryKwh(scenarioOf([cliff], { policy: 'fixed' }))).toBeOneOf([22, 22.5]);
  });

  it('is none in calm weather, and does not exist when the power is too low', () => {
    expect(smallestBatteryKwh(scenarioOf([cliff.slice(0, 900)]))).toBe(0);
    const weak = scenarioOf([cliff], { policy: 'fixed' });
    weak.zones[0].der = { ...weak.zones[0].der, batteryKw: 10 };
    expect(smallestBatteryKwh(weak)).toBeNull();
  });
});

it('the plots of a long study keep a dip of one second', () => {
  const days = Array.from({ length: 210_000 }, (_, k) => (k === 123_457 ? 100 : 500));
  const { zones, stride } = plotDataOf([runStudy(scenarioOf([days], { policy: 'none' }))]);
  expect([stride, zones[0].pv.steps.length]).toEqual([3, 70_000]);
  expect(zones[0].pv.steps.filter((step) => step !== 0)).toEqual([1000, -800, 800]);
});

it("a report's zone buttons name the zones that they plot, also when ids are numbers", () => {
  const scenario = scenarioOf([cliff, cliff], { policy: 'none' });
  [scenario.zones[0].id, scenario.zones[1].id] = ['76', '21'];
  const study = runStudy(scenario);

  const html = studyReport(study, summarise(study), {
    fileName: '',
    uplot: { script: '', style: '' },
  });

  const buttons = [...html.matchAll(/name="zone" value="(\d)"[^>]*> (\w+)/g)];
  const { zones } = plotDataOf([study]);
  expect(buttons.map(([, value, label]) => [label, zones[Number(value)].id])).toEqual([
    ['76', '76'],
    ['21', '21'],
  ]);
});

it('a report plots events and windows for each zone, and none for their sum', () => {
  const data = plotDataOf([runStudy(scenarioOf([cliff, cliff], { limitAt: 'feeder' }))]);
  const plotsFor = (id: string) => {
    const zone = data.zones.findIndex((each) => each.id === id);
    return plotsOf(data, zone, data.policies).map(({ title }) => title.split(' ')[0]);
  };

  expect(plotsFor('all zones')).toEqual(['PV', 'State']);
  expect(plotsFor('z1')).toEqual(['PV', 'Events:', 'Window,', 'State', 'Similarity']);
});

it.each([
  ['der', 'seconds, energy moved and counts add up'],
  ['feeder', 'are those of the summed output'],
] as const)("with the limit at the %s, a report's footnote says: %s", (limitAt, words) => {
  const study = runStudy(scenarioOf([cliff, cliff], { limitAt }));
  const sources = { fileName: '', uplot: { script: '', style: '' } };

  expect(studyReport(study, summarise(study), sources)).toContain(words);
});
