import { describe, expect, it } from 'vitest';
import { parseSite, type ZoneSample } from '@sunkeel/contracts';
import { derSamples, NO_TELEMETRY, type Truth } from '../../../test/support/der-samples.js';
import { START_MS } from '../../../test/support/samples.js';
import { siteOf } from '../../../test/support/site.js';
import { FeederJudge } from './feeder-judge.js';
import { reportOf } from './figures.js';
import { type PastInstruction, replayOrders } from './order-history.js';

type Settings = Parameters<typeof siteOf>[1];

/** Each DER has 200 kW of PV, so a limit of 20 kW a minute, and a battery of 200 kW and 40 kWh. */
function judge(samples: ZoneSample[], settings: Settings = {}, past: PastInstruction[] = []) {
  const zones = [...new Set(samples.map(({ zone }) => zone))];
  const [feeder] = parseSite(siteOf(zones, settings)).feeders;
  const judged = new FeederJudge(feeder, START_MS);
  const sorted = samples.toSorted((a, b) => a.timeMs - b.timeMs);
  judged.take({ samples: sorted, orders: replayOrders(feeder, past), windows: [] });
  const seconds = (samples.length / zones.length) * feeder.detection.reportingSeconds;
  const record = { seconds, violations: [], events: [], solarEvents: [] };
  return {
    ...reportOf(feeder, { ...record, tallies: judged.takeTallies() }),
    found: judged.violations
      .takeChanged()
      .map((each) => ({ ...each, start: (each.startMs - START_MS) / 1000 })),
  };
}

const zoneA = (truthAt: (second: number) => Truth, seconds = 300) =>
  derSamples('a', [0, seconds], truthAt);
const order = (second: number, instruction: object) =>
  ({ timeMs: START_MS + second * 1000, der: null, instruction }) as PastInstruction;

describe('a gateway that stalls for 4 s, while the sun drops by 27 kW', () => {
  const sunKw = (second: number) => 150 + (second % 2) / 10 - (second >= 102 ? 27 : 0);
  const stalled = (marks: Partial<ZoneSample>) =>
    zoneA((second) =>
      second >= 100 && second < 104
        ? { pvKw: sunKw(second), told: { pvKw: sunKw(99), ...marks } }
        : { pvKw: sunKw(second), batteryKw: second >= 104 ? 27 : 0 },
    );

  it('is caught by the PMU, and its other seconds are not judged', () => {
    const { totals, found } = judge(stalled({ derStatus: 'held' }));

    expect(found).toMatchObject([
      { start: 102, seconds: 2, worstRampKw: 27, direction: 'down', cause: 'offline' },
      { start: 162, seconds: 2, worstRampKw: 27, direction: 'up' },
    ]);
    expect(totals.withBattery).toMatchObject({ violationSeconds: 4, largestRampKw: 27 });
    expect(totals.unjudgedSeconds).toBe(60 + 2 + 2);
  });

  it('is caught in samples of version 0.1, which did not mark held telemetry', () => {
    expect(judge(stalled({})).found[0]).toMatchObject({ start: 102, worstRampKw: 27 });
  });
});

it('does not blame a DER for a motor that starts while its telemetry is away', () => {
  const { found, totals } = judge(
    zoneA((second) => ({
      pvKw: 150,
      ...(second >= 102 && { loadKw: 360, qKvar: 90 }),
      told: second >= 100 && second < 130 ? NO_TELEMETRY : {},
    })),
  );

  expect(found).toEqual([]);
  expect(totals).toMatchObject({ unjudgedSeconds: 60 + 30 + 30, disputedSeconds: 0 });
});

it('lets the PMU speak for five minutes after the last telemetry, and no longer', () => {
  const { found } = judge(
    zoneA(
      (second) => ({
        pvKw: second < 200 || second >= 600 ? 150 : 100,
        told: second >= 100 ? NO_TELEMETRY : {},
      }),
      800,
    ),
  );

  expect(found).toMatchObject([{ start: 200, seconds: 60, worstRampKw: 50, cause: 'offline' }]);
});

it('disputes a battery that reports power which the PMU does not see', () => {
  const { totals } = judge(
    zoneA((second) => (second < 100 ? { pvKw: 150 } : { pvKw: 100, told: { batteryKw: 50 } })),
  );

  expect(totals.disputedSeconds).toBeGreaterThanOrEqual(56);
  expect(totals.disputedSeconds + totals.withBattery!.violationSeconds).toBe(60);
});

it('does not call a gateway offline for one late message', () => {
  const samples = zoneA((second) => ({
    pvKw: second < 100 ? 150 : 100,
    told: second === 98 ? { derStatus: 'held' } : {},
  }));

  expect(judge(samples).found).toMatchObject([{ start: 100, cause: 'late' }]);
});

it.each<[string, Partial<Truth>, PastInstruction[]?]>([
  ['late', { pvKw: 100 }],
  ['empty', { pvKw: 100, soc: 0.05 }],
  ['full', { pvKw: 200, soc: 0.95 }],
  ['late', { pvKw: 200, soc: 0.05 }],
  ['power', { pvKw: 100, told: { derStatus: 'power-limit' } }],
  ['offline', { pvKw: 100, told: { derStatus: 'fault' } }],
  ['stopped', { pvKw: 100, told: { derStatus: 'stopped' } }],
  ['stopped', { pvKw: 100 }, [order(90, { action: 'stop' })]],
  ['shadow', { pvKw: 100 }, [order(90, { action: 'set-mode', detail: { mode: 'shadow' } })]],
])('gives the cause %s to a step to %j', (cause, after, past) => {
  const samples = zoneA((second) => ({ pvKw: 150, ...(second >= 100 && after) }));

  expect(judge(samples, {}, past).found).toMatchObject([
    { start: 100, seconds: 60, worstRampKw: 50, limitKw: 20, cause, open: false },
  ]);
});

it("adds up a battery's energy, loss and cycles, and the time in each mode", () => {
  // 36 kW for 500 s is 5 kWh. The battery keeps 90 % of what goes in, and gives back all it takes out.
  const socAt = (second: number) =>
    0.5 + (0.009 * Math.min(second, 500) - 0.01 * Math.max(second - 500, 0)) / 40;
  const { zones } = judge(
    zoneA((s) => ({ pvKw: 72, batteryKw: s === 0 ? 0 : s <= 500 ? -36 : 36, soc: socAt(s) }), 1001),
    {},
    [
      order(100, { action: 'set-manual', detail: { windowSeconds: 9, durationSeconds: 200 } }),
      order(900, { action: 'stop' }),
      order(950, { action: 'release-stop' }),
    ],
  );

  expect(zones[0]).toMatchObject({
    chargedKwh: 5,
    dischargedKwh: 5,
    throughputKwh: 10,
    lossKwh: 0.5,
    cycles: 0.125,
    pvKwh: 20.02,
    minSoc: 0.4875,
    maxSoc: 0.6125,
    modeSeconds: { automatic: 751, manual: 200, stop: 50, shadow: 0 },
    shadow: null,
  });
});

describe('in shadow', () => {
  // PV falls by 100 kW in 50 s. Against a fall at the limit, over 300 s, 3.47 kWh are missing.
  const cloud = (second: number) => ({ pvKw: 180 - 2 * Math.min(Math.max(second - 200, 0), 50) });

  it.each([1, 5])('a simulated battery keeps the limit, with samples every %i s', (step) => {
    const samples = zoneA(cloud, 900).filter((_, second) => second % step === 0);
    const { totals } = judge(samples, { mode: 'shadow', detection: { reportingSeconds: step } });

    expect(totals.throughputKwh).toBe(0);
    expect(totals.withBattery!.largestRampKw).toBe(100);
    expect(totals.shadow!.withBattery!.largestRampKw).toBeLessThan(21);
    expect(totals.shadow!.dischargedKwh).toBeGreaterThan(3.2);
    expect(totals.shadow!.dischargedKwh).toBeLessThan(4.5);
  });

  it('simulated batteries keep a limit on the sum together', () => {
    const samples = [...zoneA(cloud, 900), ...derSamples('b', [0, 900], () => ({ pvKw: 150 }))];
    const { totals, zones } = judge(samples, { mode: 'shadow', limitAt: 'feeder' });

    expect(totals.shadow!.withBattery!.largestRampKw).toBeLessThan(42);
    expect(zones[1].shadow!.dischargedKwh).toBeGreaterThan(0.1);
  });
});

it("leaves a DER zone's load out of the sum while its telemetry is briefly away", () => {
  const { found, totals } = judge(
    zoneA((second) => ({
      pvKw: 150,
      ...(second >= 102 && { loadKw: 360, qKvar: 90 }),
      told: second >= 100 && second < 130 ? NO_TELEMETRY : {},
    })),
    { limitAt: 'feeder' },
  );

  expect(found).toEqual([]);
  expect(totals.withoutBattery!.violationSeconds).toBe(0);
});

it('judges a limit on the sum, in which a zone without telemetry counts by its PMU', () => {
  const { found, zones, totals } = judge(
    [
      ...zoneA((second) => ({ pvKw: second < 100 ? 150 : 90 }), 400),
      ...derSamples('b', [0, 400], (second) => ({
        pvKw: second < 100 || second >= 200 ? 100 : 150,
        told: NO_TELEMETRY,
      })),
    ],
    { limitAt: 'feeder' },
  );

  expect(found).toMatchObject([{ zone: null, start: 200, worstRampKw: 50, limitKw: 40 }]);
  expect(totals).toMatchObject({ judgedSeconds: 340, withBattery: { violationSeconds: 60 } });
  expect(zones[0].withBattery).toBeNull();
});
