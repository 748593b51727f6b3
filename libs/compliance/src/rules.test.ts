import { describe, expect, it } from 'vitest';
import { parseSite, type ZoneSample } from '@sunkeel/contracts';
import { derSamples, NO_TELEMETRY, type Truth } from '../../../test/support/der-samples.js';
import { START_MS } from '../../../test/support/samples.js';
import { siteOf } from '../../../test/support/site.js';
import { FeederJudge, warmUpMsOf } from './feeder-judge.js';
import { reportOf } from './figures.js';
import { replayOrders } from './order-history.js';
import { deservesAlarm, violationText } from './violation-alarm.js';

const CAP = { id: 'cap', kind: 'export', limitKw: 30 };
const SWING = { id: 'swing', kind: 'range', spanSeconds: 60, upKw: 40, downKw: 10 };
const NO_BATTERY = { batteryKw: 0, batteryKwh: 0 };

/** Each DER has 200 kW of PV and a battery of 200 kW and 40 kWh, unless `der` says otherwise. */
function feederOf(der: object, settings = {}, zones = ['a']) {
  const site = siteOf(zones, settings);
  for (const zone of site.feeders[0].zones) Object.assign(zone.der!, der);
  return parseSite(site).feeders[0];
}

function judge(samples: ZoneSample[], der: object, settings = {}) {
  const feeder = feederOf(der, settings, [...new Set(samples.map(({ zone }) => zone))]);
  const judged = new FeederJudge(feeder, START_MS);
  const sorted = samples.toSorted((a, b) => a.timeMs - b.timeMs);
  judged.take({ samples: sorted, orders: replayOrders(feeder, []), windows: [] });
  const record = { seconds: 0, violations: [], events: [], solarEvents: [] };
  const { zones, totals } = reportOf(feeder, { ...record, tallies: judged.takeTallies() });
  const found = judged.violations
    .takeChanged()
    .map((each) => ({ ...each, start: (each.startMs - START_MS) / 1000 }));
  return { zone: zones[0], totals, found };
}

const zoneA = (truthAt: (second: number) => Truth, seconds = 300) =>
  derSamples('a', [0, seconds], truthAt);

it('keeps violations and figures for each rule, and counts a second once in the whole', () => {
  // A dip of 15 kW for 5 s is a fall while it lasts. Its end is a rise, which `swing` allows.
  const { zone, found } = judge(
    zoneA((second) => ({ pvKw: second >= 100 && second < 105 ? 135 : 150 })),
    { rampLimitPercentPerMinute: 5, rules: [SWING] },
  );

  expect(found).toMatchObject([
    { rule: 'ramp-limit', start: 100, seconds: 5, limitKw: 10 },
    { rule: 'swing', kind: 'range', start: 100, seconds: 5, worstRampKw: 15, direction: 'down' },
    { rule: 'ramp-limit', start: 160, seconds: 5, direction: 'up' },
  ]);
  expect(found[1].excess).toBe('fell by 15 kW within a minute, against a limit of 10 kW');
  expect(zone.rules).toMatchObject([
    { id: 'ramp-limit', judgedSeconds: 240, violationSeconds: 10 },
    { id: 'swing', judgedSeconds: 299, violationSeconds: 5, worstKw: 15, limitKw: 10 },
  ]);
  expect(zone).toMatchObject({ judgedSeconds: 240, withBattery: { violationSeconds: 10 } });
});

it('takes as worst the move that uses most of what its direction allows', () => {
  const pvKw = (second: number) => (second < 100 ? 100 : second < 105 ? 150 : 120);

  expect(
    judge(
      zoneA((s) => ({ pvKw: pvKw(s) })),
      { rules: [SWING] },
    ).found,
  ).toMatchObject([{ start: 100, worstRampKw: 30, limitKw: 10, direction: 'down' }]);
});

it('judges a slope', () => {
  // The floor sinks by 1 kW a second, so a step of 30 kW is more than 10.5 kW below it for 19 s.
  const rules = [{ id: 's', kind: 'slope', downSeconds: 200, bandKw: 10.5 }];

  expect(
    judge(
      zoneA((s) => ({ pvKw: s < 100 ? 150 : 120 })),
      { rules },
    ).found,
  ).toMatchObject([{ start: 100, seconds: 19, worstRampKw: 29 }]);
});

it('counts periods with no sample as time that has passed', () => {
  const samples = zoneA((s) => ({ pvKw: s < 150 ? 150 : 100 })).toSpliced(100, 100);

  expect(judge(samples, { rules: [SWING] }).found).toEqual([]);
});

it('lets no load during a gap in telemetry hide a later swing, or pass for one', () => {
  const { found } = judge(
    zoneA((second) => ({
      pvKw: second < 140 ? 150 : 130,
      ...(second >= 102 && second < 120 && { loadKw: 200, qKvar: -50 }),
      told: second >= 100 && second < 130 ? NO_TELEMETRY : {},
    })),
    { rules: [SWING] },
  );

  expect(found).toMatchObject([{ start: 140, worstRampKw: 20 }]);
});

it('does not take a heater that goes off for a rise of PV that stands at its limit', () => {
  const samples = zoneA((second) => ({
    pvKw: second < 98 ? 61 : 60,
    loadKw: second < 100 ? 90 : 30,
    told: { pvLimitKw: 60, curtailedKw: 40 },
  }));
  const { found, zone } = judge(samples, { rules: [SWING], curtailment: {} });

  expect(found).toEqual([]);
  expect(zone.judgedSeconds).toBe(299);
});

it('warms up for as long as the rules look back', () => {
  expect(warmUpMsOf(feederOf({}))).toBe(600_000);
  expect(warmUpMsOf(feederOf({ rules: [{ ...SWING, spanSeconds: 3600 }] }))).toBeGreaterThan(3.6e6);
});

describe('an export rule', () => {
  it('is judged by the meter, after its grace, and not while the reading is unknown or old', () => {
    const told = (second: number): Partial<ZoneSample> => ({
      exportKw: second < 10 ? null : second >= 100 && second < 110 ? 45 : 20,
      ...(second >= 290 && { derStatus: 'held' }),
    });
    const { zone, found } = judge(
      zoneA((second) => ({ pvKw: 25, told: told(second) })),
      { rules: [{ ...CAP, graceSeconds: 3 }] },
    );

    expect(found).toMatchObject([{ start: 103, seconds: 7, worstRampKw: 45, limitKw: 30 }]);
    expect(zone).toMatchObject({ limitKw: null, judgedSeconds: 280 });
  });

  it('is kept with no meter at all by an output within it, and otherwise not judged', () => {
    const samples = zoneA((second) => ({ pvKw: second < 100 ? 25 : 80 }));
    const inverters = [
      { role: 'pv', host: 'pv' },
      { role: 'meter', host: 'meter' },
    ];

    expect(judge(samples, { rules: [CAP] }).zone.rules).toMatchObject([
      { judgedSeconds: 100, violationSeconds: 0, worstKw: null },
    ]);
    expect(judge(samples, { ...NO_BATTERY, rules: [CAP], inverters }).zone.judgedSeconds).toBe(0);
  });

  it('must hold in its share of daylight, to which the night adds nothing', () => {
    const samples = zoneA((second) => ({
      pvKw: second < 200 ? 0 : 1,
      told: { exportKw: second >= 295 ? 50 : 0, curtailedKw: second < 200 ? 0 : 36 },
    }));
    const by = (passPercent: number) => judge(samples, { rules: [{ ...CAP, passPercent }] }).zone;

    expect(by(95)).toMatchObject({
      estimatedCurtailedKwh: 1,
      rules: [{ daylightSeconds: 100, daylightCompliance: 0.95, meetsPassPercent: true }],
    });
    expect(by(98).rules[0].meetsPassPercent).toBe(false);
  });

  it('is not met when it is broken at night, unless it has a share of daylight', () => {
    const samples = zoneA((s) => ({ pvKw: s < 100 ? 0 : 20, told: { exportKw: s < 5 ? 50 : 0 } }));
    const { zone } = judge(samples, { rules: [CAP, { ...CAP, id: 'lenient', passPercent: 99.9 }] });

    expect(zone.rules.map(({ meetsPassPercent }) => meetsPassPercent)).toEqual([false, true]);
  });

  it("on a feeder is judged by its zones' power, beside each DER's own rules", () => {
    const samples = ['a', 'b'].flatMap((zone) =>
      derSamples(zone, [0, 300], (second) => ({
        pvKw: zone === 'a' && second >= 200 ? 85 : 100,
        loadKw: second >= 100 && second < 120 ? 70 : 90,
      })),
    );
    const { found, totals, zone } = judge(samples, { rules: [SWING] }, { rules: [CAP] });

    expect(found).toMatchObject([
      { zone: null, rule: 'cap', start: 100, seconds: 20, worstRampKw: 60 },
      { zone: 'a', rule: 'swing', start: 200, seconds: 60 },
    ]);
    expect(totals).toMatchObject({ estimatedCurtailedKwh: null, rules: [{ id: 'cap' }] });
    expect(zone.withBattery!.violationSeconds).toBe(60);
  });
});

it('simulates in shadow how a DER with no battery would keep a cap behind its load', () => {
  // 100 kW of sun behind 34 kW of load are 36 kW too many, which is 6 kWh in 600 s.
  const samples = zoneA(() => ({ pvKw: 100, told: { exportKw: 66 } }), 600);
  const der = { ...NO_BATTERY, curtailment: {}, rules: [CAP] };
  const { zone, found } = judge(samples, der, { mode: 'shadow' });

  expect(found).toMatchObject([{ rule: 'cap', seconds: 600, cause: 'shadow' }]);
  expect(zone.shadow!.rules[0].judgedSeconds).toBe(600);
  expect(zone.shadow!.rules[0].violationSeconds).toBeLessThan(15);
  expect(zone.shadow!.estimatedCurtailedKwh).toBeGreaterThan(5.8);
  expect(zone.shadow!.estimatedCurtailedKwh).toBeLessThan(7);
});

const curtailment = {};
it.each<[string, object, Truth]>([
  ['export', { rules: [SWING] }, { pvKw: 50, told: { derStatus: 'export-limit' } }],
  [
    'export',
    { rules: [SWING], curtailment, ...NO_BATTERY },
    { pvKw: 50, told: { derStatus: 'export-limit' } },
  ],
  ['power', { rules: [SWING], curtailment, ...NO_BATTERY }, { pvKw: 50, told: { soc: null } }],
  ['late', { rules: [SWING], curtailment, ...NO_BATTERY }, { pvKw: 150, told: { soc: null } }],
  ['late', { rules: [SWING], curtailment }, { pvKw: 150, soc: 0.95 }],
  ['stopped', { rules: [SWING], curtailment }, { pvKw: 150, told: { derStatus: 'stopped' } }],
  [
    'late',
    { rules: [CAP], curtailment },
    { pvKw: 100, told: { exportKw: 90, derStatus: 'stopped' } },
  ],
  ['stopped', { rules: [CAP] }, { pvKw: 100, told: { exportKw: 90, derStatus: 'stopped' } }],
  ['full', { rules: [CAP] }, { pvKw: 100, soc: 0.95, told: { exportKw: 90 } }],
])('gives the cause %s where a DER with %j steps to %j', (cause, der, after) => {
  const { found } = judge(
    zoneA((second) => (second < 100 ? { pvKw: 100 } : after)),
    der,
  );

  expect(found).toMatchObject([{ start: 100, cause }]);
});

it('does not blame an export rule for a cloud that takes the output down from its cap', () => {
  const samples = zoneA((second) =>
    second < 100 ? { pvKw: 100, told: { derStatus: 'export-limit' } } : { pvKw: 50, soc: 0.05 },
  );

  expect(judge(samples, { rules: [SWING] }).found).toMatchObject([{ cause: 'empty' }]);
});

describe('the alarm', () => {
  const means = { pvKw: 200, batteryKw: 0, curtails: true };
  const brief = { seconds: 2, worstRampKw: 25, limitKw: 10, direction: 'up', cause: 'late' };

  it('is not raised by a short violation of a rule that expects some', () => {
    const rule = { ...SWING, passPercent: 98.5 };

    expect(deservesAlarm(brief, { rule: SWING, means })).toBe(true);
    expect(deservesAlarm(brief, { rule, means })).toBe(false);
    expect(deservesAlarm({ ...brief, seconds: 60 }, { rule, means })).toBe(true);
  });

  it('is not raised by a moment of little export over a cap of 0 kW', () => {
    const setting = { rule: { ...CAP, limitKw: 0 }, means };

    expect(deservesAlarm({ ...brief, limitKw: 0, worstRampKw: 3 }, setting)).toBe(false);
    expect(deservesAlarm({ ...brief, limitKw: 0 }, setting)).toBe(true);
  });

  it('speaks of no battery where there is none', () => {
    expect(
      violationText('der1', { ...brief, excess: 'exported 45 kW' }, { rule: CAP, means }),
    ).toBe(
      'The rule "cap" was broken: der1 exported 45 kW. The limit on the PV answered too late.',
    );
  });
});
