import { describe, expect, it } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import { BuildingLoad } from '@sunkeel/plant';
import {
  curtailedPercentWith,
  DailyStudy,
  runStudy,
  type Scenario,
  smallestBatteryKwh,
  studyConclusion,
  studyReport,
  summarise,
  traceCsv,
  zoneTable,
} from './index.js';
import { plotsOf } from './report/browser/study-plots.js';
import { plotDataOf } from './report/plot-data.js';
import { scenarioOf, START_MS } from './testing/scenario.js';

/** Of a 100 kW plant, PV falls from 90 to 30 kW at second 400. */
const cliff = Array.from({ length: 1001 }, (_, k) => (k < 400 ? 900 : 300));
const steady = cliff.map(() => 900);
const line = { id: 'line', kind: 'slope', upSeconds: 100, downSeconds: 200, bandKw: 10 };
const scan = { id: 'scan', kind: 'change', spanSeconds: 2, downKw: 5 };
const cap = { id: 'cap', kind: 'export', limitKw: 50 };
const battery = { batteryKw: 100, batteryKwh: 20 };

function withDer(der: object, skies = [cliff], change: Partial<Scenario> = {}): Scenario {
  const scenario = scenarioOf(skies, { policy: 'none', ...change });
  for (const zone of scenario.zones) {
    zone.der = derSchema.parse({ id: zone.der.id, pvKw: 100, ...der });
  }
  return scenario;
}
const summaryOf = (scenario: Scenario) => summarise(runStudy(scenario));

describe('the figures of each rule', () => {
  // The floor falls by 0.5 kW a second from 90 kW, and is within 10 kW of 30 kW after 100 steps.
  it('are its own, and a second that violates two rules counts once', () => {
    const { total } = summaryOf(withDer({ rules: [line, scan] }));

    expect(total.violationSeconds).toBe(99);
    expect(total.rules).toMatchObject([
      { violationSeconds: 99, worstKw: -59.5, allowedKw: 10, heldPercent: 90.1 },
      { violationSeconds: 2, worstKw: -60, allowedKw: 5, daylightSeconds: 999 },
    ]);
  });

  it('take the share of daylight alone, and pass only if every zone does', () => {
    const dusk = cliff.map((value, k) => (k < 502 ? value : 0));
    const rules = [{ ...scan, passPercent: 99.7 }];
    const summary = summaryOf(withDer({ rules }, [dusk, steady]));

    expect(summary.zones.z1.rules).toMatchObject([
      { violationSeconds: 4, daylightSeconds: 500, heldPercent: 99.6, meetsPassPercent: false },
    ]);
    expect(summary.total.rules).toMatchObject([{ heldPercent: 99.86, meetsPassPercent: false }]);
    expect(studyConclusion(summary)).toContain('the rule "scan" fails in a zone');
  });

  it('add up over days, so that one bad day need not fail a share', () => {
    const study = new DailyStudy();
    const der = { rules: [{ ...scan, passPercent: 99.85 }] };
    study.run(withDer(der));
    expect(study.summary.total.rules?.[0].meetsPassPercent).toBe(false);
    study.run(withDer(der, [steady], { startMs: START_MS + 86_400_000 }));
    expect(study.summary.total.rules).toMatchObject([
      { violationSeconds: 2, meetsPassPercent: true },
    ]);
  });

  it("stay the DER's own under a feeder's limit", () => {
    const { total, zones } = summaryOf(
      withDer({ rules: [line] }, [cliff, steady], { limitAt: 'feeder' }),
    );

    // The sum may move by 2 × 30 kW a minute, which the fall of 60 kW just keeps.
    expect(total.rules?.map(({ rule, violationSeconds }) => [rule.id, violationSeconds])).toEqual([
      ['ramp-limit', 0],
      ['line', 99],
    ]);
    expect([total, zones.z1, zones.z2].map((f) => f.violationSeconds)).toEqual([99, 99, 0]);
  });

  it('are left out where the ramp limit is the only rule', () => {
    expect(summaryOf(scenarioOf([cliff])).total).not.toHaveProperty('rules');
  });
});

it("export is the output after the inverter's losses, less the building's load", () => {
  const study = runStudy(
    withDer({ rules: [cap], efficiency: 0.9 }, [steady], { buildingPeakKw: 60 }),
  );
  const load = new BuildingLoad(60, 1, 0);
  const exportsKw = steady.map((_, k) => 81 - load.kwAt(START_MS / 1000 + k));
  const over = exportsKw.filter((kw) => kw > 50.1).length;

  expect(over).toBeGreaterThan(0);
  expect(over).toBeLessThan(steady.length);
  expect(summarise(study).total.violationSeconds).toBe(over);
  const [header, first] = [...traceCsv(study)][0].split('\n');
  expect(header).toMatch(/,setpoint_kw,export_kw$/);
  expect(Number(first.split(',').at(-1))).toBeCloseTo(exportsKw[0], 2);
});

it('a report states each rule, plots what is limited, and speaks of no minute', () => {
  const study = runStudy(withDer({ rules: [line, cap], curtailment: {} }));
  const summary = summarise(study);
  const html = studyReport(study, summary, { fileName: '', uplot: { script: '', style: '' } });
  const data = plotDataOf([study]);

  expect(html).toContain('The export may be at most 50 kW.');
  expect(html.slice(0, html.indexOf('<script'))).not.toContain('minute');
  expect(zoneTable(summary).rows.map(({ label }) => label)).toEqual(
    expect.arrayContaining([
      '"cap": worst, kW',
      'Curtailed, estimated, kWh',
      'Curtailed, true, kWh',
    ]),
  );
  expect(plotsOf(data, 0, data.policies).map(({ title }) => title.split(' ')[0])).toEqual([
    'PV',
    'Curtailed',
    'Export',
    'Events:',
    'Window,',
  ]);
});

it('curtailment alone keeps an export cap, at the cost of the energy above it', () => {
  const { total } = summaryOf(
    withDer({ rules: [{ ...cap, graceSeconds: 15 }], curtailment: {} }, [steady], {
      policy: 'adaptive',
    }),
  );

  expect(total.violationSeconds).toBe(0);
  // 40 kW for 1001 s are 11.1 kWh.
  expect(total.trueCurtailedKwh).toBeCloseTo(11.1, 0);
  expect(total.trueCurtailedKwh! + total.pvKwh).toBeCloseTo(25.025, 1);
  expect(total.estimatedCurtailedKwh).toBeGreaterThan(0);
});

describe('the smallest battery', () => {
  it('comes with the share that it curtails', () => {
    const scenario = withDer({ ...battery, rules: [cap], curtailment: {} }, [steady], {
      policy: 'adaptive',
    });

    // 40 of the 90 kW are above the cap, and a battery of 100 kWh has room for them all.
    expect(curtailedPercentWith(scenario, 0.25)).toBeCloseTo(44.4, -1);
    expect(curtailedPercentWith(scenario, 100)).toBeLessThan(1);
    expect(curtailedPercentWith(scenarioOf([cliff]), 1)).toBeUndefined();
  });

  it('is none where the rule may fail for as long as PV alone breaks it', () => {
    const sized = (passPercent: number) =>
      smallestBatteryKwh(withDer({ ...battery, rules: [{ ...line, passPercent }] }));

    expect(sized(90)).toBe(0);
    expect(sized(91)).toBeNull();
  });

  // A window of 600 s gives 60 kW × 599 s / 2, or 5 kWh. The last 10 kW may be dropped at once.
  it('goes by the rules, from the starting charge', () => {
    const sized = (startSoc: number) =>
      smallestBatteryKwh(
        withDer({ ...battery, rules: [line] }, [cliff], { policy: 'fixed', startSoc }),
      )!;

    expect(sized(0.55)).toBeOneOf([9.75, 10]);
    expect(sized(0.3)).toBeOneOf([19.5, 19.75, 20]);
  });
});
