import { describe, expect, it } from 'vitest';
import { feederSchema, keptRulesOf } from '@sunkeel/contracts';
import {
  DerController,
  FeederController,
  type GatewayReport,
  type OutputTarget,
} from '../index.js';
import {
  changes,
  CURTAILMENT,
  edge,
  largestMove,
  most,
  NO_BATTERY,
  steady,
} from '../testing/plant.js';

interface Script {
  feeder?: object;
  der?: object;
  soc?: number;
  /** In each zone. */
  loadKw?: (second: number) => number;
  /** Changes what the first gateway tells the dispatcher. */
  says?: (second: number, report: GatewayReport) => Partial<GatewayReport> | false;
  reaches?: (second: number) => boolean;
}

/** Three gateways on late batteries, under one sky, and a dispatcher whose targets take a second. */
function play(sunKw: number[], script: Script = {}) {
  const ratings = { pvKw: 200, batteryKw: 200, batteryKwh: 40, ...script.der };
  const configs = ['a', 'b', 'c'].map((id) => ({ id, der: { id, ...ratings } }));
  const feeder = feederSchema.parse({
    id: 'f',
    limitAt: 'feeder',
    zones: configs,
    ...script.feeder,
  });
  const dispatcher = new FeederController(feeder);
  const zones = feeder.zones.map(({ der }) => ({
    controller: new DerController(der!, { rules: keptRulesOf(feeder, der!) }),
    state: { offeredKw: sunKw[0], capKw: 200, batteryKw: 0, soc: script.soc ?? 0.5 },
    orders: [] as { batteryKw: number; pvLimitKw: number | null }[],
    output: [] as number[],
  }));
  let targets: (OutputTarget | null)[] = [];
  const sum = sunKw.map((kw, k) => {
    const reports = zones.map(({ controller, state, orders, output }, n) => {
      state.offeredKw += (1 - Math.exp(-1 / 5)) * (kw - state.offeredKw);
      state.capKw += (1 - Math.exp(-1)) * ((orders[k - 2]?.pvLimitKw ?? 200) - state.capKw);
      state.batteryKw += (1 - Math.exp(-2)) * ((orders[k - 1]?.batteryKw ?? 0) - state.batteryKw);
      state.soc -= state.batteryKw / 3600 / 40;
      const readings = {
        pvKw: Math.min(state.offeredKw, state.capKw),
        batteryKw: state.batteryKw,
        soc: state.soc,
      };
      const target = (script.reaches?.(k) ?? true) ? targets[n] : null;
      orders.push(controller.step({ ...readings, target }));
      output.push(readings.pvKw + readings.batteryKw);
      const report: GatewayReport = {
        ...readings,
        pvLimitKw: orders[k].pvLimitKw,
        state: 'leased',
        target: target ? 'following' : 'ready',
      };
      const zoneKw = (script.loadKw?.(k) ?? 0) - output[Math.max(k - 1, 0)];
      return { telemetry: { ...report, ...(n === 0 && script.says?.(k, report)) }, zoneKw };
    });
    targets = dispatcher.step(reports);
    return zones.reduce((total, { output }) => total + output[k], 0);
  });
  return { sum, zones };
}

const CLOUD = [
  ...steady(180, 100),
  ...edge(180, 50, 30),
  ...steady(50, 600),
  ...edge(50, 180, 30),
  ...steady(180, 600),
];

describe('one message from a gateway', () => {
  const honest = play(CLOUD.slice(0, 400)).sum;

  it.each([
    { pvKw: 65_535 },
    { pvKw: 1600 },
    { pvKw: 200 },
    { pvKw: 0 },
    { pvKw: null },
    { batteryKw: 65_535 },
    { batteryKw: 0 },
    { batteryKw: null },
    { soc: 0 },
    { soc: null },
  ])('with %o moves nothing', (said) => {
    const { sum } = play(CLOUD.slice(0, 400), { says: (k) => k === 200 && said });
    expect(most(sum.map((kw, k) => Math.abs(kw - honest[k])))).toBeLessThan(2);
  });
});

it('a gateway whose PV stays impossible is left to its own rule, and seen by its meter', () => {
  const { sum } = play(CLOUD, { says: (k) => k >= 200 && { pvKw: 1600 } });
  expect(largestMove(sum, 60)).toBeLessThanOrEqual(60);
});

it('a PV reading that freezes in a cloud makes no step when it moves again', () => {
  let heldKw: number | null = null;
  const { sum } = play(CLOUD, {
    says: (k, { pvKw }) => k >= 110 && k < 300 && { pvKw: (heldKw ??= pvKw) },
  });
  expect(largestMove(sum.slice(290, 700), 1)).toBeLessThan(11);
});

describe("a feeder's own rules", () => {
  const cap = { id: 'cap', kind: 'export', limitKw: 150, toleranceKw: 6 };

  it('keep a slope on the sum', () => {
    const rules = [
      { id: 'line', kind: 'slope', upSeconds: 300, downSeconds: 600, bandPercent: 10 },
    ];
    const { sum } = play(CLOUD, { feeder: { rules } });
    for (const lag of [1, 30, 200]) {
      expect(most(changes(sum, lag))).toBeLessThanOrEqual(60 + 2 * lag);
      expect(Math.min(...changes(sum, lag))).toBeGreaterThanOrEqual(-60 - lag);
    }
  });

  it('keep a rule on rises with no battery at all', () => {
    const rules = [{ id: 'rise', kind: 'change', spanSeconds: 60, upKw: 60 }];
    const { sum } = play(CLOUD, {
      feeder: { rules },
      der: { ...NO_BATTERY, curtailment: CURTAILMENT },
    });
    expect(most(changes(sum, 60))).toBeLessThanOrEqual(60);
    expect(sum.at(-1)).toBeCloseTo(540, 0);
  });

  it.each([
    ['batteries that fill up', {}],
    ['no battery', NO_BATTERY],
  ])('cap the export behind a switching load, with %s', (_, der) => {
    const loadKw = (k: number) => (k % 400 < 200 ? 60 : 30);
    const { sum } = play(steady(180, 2000), {
      feeder: { rules: [cap] },
      der: { ...der, curtailment: CURTAILMENT },
      loadKw,
    });
    const over = [...sum.keys()].filter((k) => sum[k] - 3 * loadKw(k) > 156);
    expect(over.filter((k) => k % 200 >= 10)).toEqual([]);
    expect(sum[1750] - 3 * loadKw(1750)).toBeGreaterThan(145);
  });

  it('are kept with no dispatcher too, each DER by its share and with no load assumed', () => {
    const der = { ...NO_BATTERY, curtailment: CURTAILMENT };
    const { sum } = play(steady(180, 200), {
      feeder: { rules: [cap] },
      der,
      loadKw: () => 60,
      reaches: (k) => k < 100,
    });
    expect(sum[99]).toBeGreaterThan(320);
    expect(sum[110]).toBeCloseTo(150, 0);
  });
});
