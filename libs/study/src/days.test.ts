import { describe, expect, it } from 'vitest';
import { FIELD_PLANT } from '@sunkeel/plant';
import { DailyStudy, runStudy, type Scenario, smallestBatteryKwh, summarise } from './index.js';
import { scenarioOf, START_MS } from './testing/scenario.js';

const DAY_MS = 86_400_000;
/** Twenty minutes of sun, with one cloud that takes `depth` W/m² away. */
const cloud = (depth: number) =>
  Array.from({ length: 1200 }, (_, k) => (k >= 200 && k < 700 ? 900 - depth : 900));

function over(days: Scenario[], sizesBattery = false) {
  const daily = new DailyStudy(sizesBattery);
  const studies = days.map((day) => daily.run(day).study);
  return { daily, studies };
}

describe('a study of several days', () => {
  it('carries the plant over where one day runs into the next, even in a ramp', () => {
    const change = { policy: 'ramp-limit', plant: FIELD_PLANT } as const;
    const whole = runStudy(scenarioOf([cloud(600)], change));
    const { daily, studies } = over([
      scenarioOf([cloud(600).slice(0, 300)], change),
      scenarioOf([cloud(600).slice(300)], { ...change, startMs: START_MS + 300_000 }),
    ]);
    expect(studies.flatMap(({ series }) => [...series[0].soc])).toEqual([...whole.series[0].soc]);
    const { pvKwh, throughputKwh, energySpanKwh, travelKw } = summarise(whole).total;
    expect(daily.summary).toMatchObject({
      seconds: 1200,
      total: { pvKwh, throughputKwh, energySpanKwh, travelKw: expect.closeTo(travelKw, -1) },
    });
  });

  it('starts afresh after a break, so that the break is no ramp', () => {
    const level = (value: number, day: number) =>
      scenarioOf([Array(600).fill(value)], { startMs: START_MS + day * DAY_MS });
    expect(over([level(900, 0), level(100, 3)]).daily.summary).toMatchObject({
      days: 2,
      total: { ramps: 0, throughputKwh: 0, pvKwh: expect.closeTo((180 + 20) / 6, 1) },
    });
  });

  it('lists the five days with the deepest clouds, and is sized by the first', () => {
    const depths = [300, 400, 500, 0, 600, 350, 200, 800, 450];
    const days = depths.map((depth, day) =>
      scenarioOf([cloud(depth)], { policy: 'ramp-limit', startMs: START_MS + day * DAY_MS }),
    );
    const { daily } = over(days, true);
    expect(daily.summary.decidingDays).toMatchObject(
      [7, 4, 2, 8, 1].map((day) => ({
        date: `2024-06-0${day + 1}`,
        smallestBatteryKwh: smallestBatteryKwh(days[day]),
      })),
    );
    // 160 kW let down at 20 kW a minute is 10.7 kWh, out of half of the usable 90 %.
    expect(daily.smallestBatteryKwh).toBeCloseTo(10.7 / 0.45, 0);
  });

  it('warns where a size that serves each day alone fails once the charge is carried over', () => {
    // Each fall of 100 kW takes 8.3 kWh under a 10-minute mean. A half-full 24 kWh gives 10.8.
    const day = (levels: number[], index: number) =>
      scenarioOf([Array.from({ length: 900 }, (_, k) => levels[k < 100 ? 0 : 1])], {
        policy: 'fixed',
        fixedWindowSeconds: 600,
        startMs: START_MS + index * 900_000,
      });
    const small = (scenario: Scenario) => ({
      ...scenario,
      zones: scenario.zones.map((zone) => ({ ...zone, der: { ...zone.der, batteryKwh: 24 } })),
    });
    const { daily } = over([day([1000, 500], 0), day([500, 0], 1)].map(small), true);
    expect(daily.smallestBatteryKwh).toBeLessThan(24);
    expect(daily.summary.warnings).toEqual([expect.stringContaining('starts each day half full')]);
  });

  it('has no size if one day has none', () => {
    const days = [0, 600].map((depth, day) =>
      scenarioOf([cloud(depth)], { policy: 'none', startMs: START_MS + day * DAY_MS }),
    );
    expect(over(days, true).daily.smallestBatteryKwh).toBeNull();
  });
});
