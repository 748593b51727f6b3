import { expect, it } from 'vitest';
import {
  type AlarmView,
  isoTime,
  type ReportView,
  type TraceView,
  type ViolationView,
} from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { SampleRepository } from '@sunkeel/record';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { Centre } from '../support/centre.js';
import { derSamples } from '../support/der-samples.js';
import { eventually } from '../support/eventually.js';
import { listenLive } from '../support/live.js';
import { insertEvents } from '../support/rows.js';
import { START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const at = (second: number) => isoTime(START_MS + second * 1000);
const clockAt = (second: number) => new ScaledClock(1, START_MS + second * 1000, Date.now());
const store = (...args: Parameters<typeof derSamples>) =>
  centre.feed(derSamples(...args), () => false);
const report = (query: string) => centre.api.ok<ReportView>('GET', `/feeders/f1/report?${query}`);
const metrics = async () => {
  const headers = { authorization: `Bearer ${centre.api.token}` };
  return (await fetch(`${centre.api.url}/metrics`, { headers })).text();
};

it('records a violation while it lasts, alarms, and carries it across a restart', async () => {
  await centre.open(siteOf(['a']), { clock: clockAt(1100) });
  const live = await listenLive(centre.api);
  const emptied = (second: number) => ({ pvKw: second < 880 ? 150 : 62.72, soc: 0.05 });
  await store('a', [0, 920], emptied);
  const estimator = await centre.start(startEstimator);

  await eventually(() => expect(live.of('violation').at(-1)).toMatchObject({ end: null }));
  await eventually(async () =>
    expect(await centre.api.all<AlarmView>('/alarms?state=active')).toMatchObject([
      { kind: 'ramp-limit', subject: 'der-a', text: expect.stringContaining('fell by 87.3 kW') },
    ]),
  );
  await centre.stop(estimator);
  await store('a', [920, 1000], emptied);
  await centre.start(startEstimator);
  await eventually(() => expect(live.of('violation').at(-1)).toMatchObject({ end: at(940) }));

  expect((await centre.api.ok<string>('GET', '/violations.csv?cause=empty')).split('\r\n')).toEqual(
    [
      'id,feeder,zone,start,end,seconds,worst_ramp_kw,limit_kw,direction,cause,rule,kind,text',
      `f1:a:20240717T141440Z,f1,a,${at(880)},${at(940)},60,87.28,20,down,empty,ramp-limit,change,"fell by 87.3 kW in a minute, against a limit of 20 kW"`,
      '',
    ],
  );
  expect(await centre.api.all('/violations?cause=full')).toEqual([]);
  const { series } = await centre.api.ok<TraceView>(
    'GET',
    `/feeders/f1/zones/a/trace?from=${at(879)}&to=${at(881)}`,
  );
  expect(series.rampKw.min).toEqual([0, -87.28]);
  const readings = { pvKw: 90, batteryKw: -12.5, setpointKw: null, soc: 0.4, windowSeconds: 11 };
  const state = { state: 'leased', sequence: 1, limitedBy: null, fault: null };
  centre.publish('der/der-a/telemetry', { time: at(1100), ...readings, ...state });
  await eventually(async () =>
    expect(await metrics()).toMatch(/^sunkeel_battery_kw\{.*der="der-a".*\} -12.5$/m),
  );
  expect(await metrics()).toMatch(/^sunkeel_violations_total\{.*zone="a".*\} 1$/m);

  await centre.stopAll();
  await centre.open(siteOf(['a']), { clock: clockAt(940 + 301) });
  await centre.start(startEstimator);
  await eventually(async () => expect(await centre.api.all('/alarms?state=active')).toEqual([]));
});

it('carries an export cap and curtailment from packed samples to alarms, reports and metrics', async () => {
  const site = siteOf(['a']);
  site.feeders[0].zones[0].der = {
    id: 'der-a',
    pvKw: 200,
    curtailment: {},
    rules: [
      { id: 'cap', kind: 'export', limitKw: 30 },
      { id: 'slow', kind: 'range', spanSeconds: 1200, downKw: 40 },
    ],
  };
  await centre.open(site, { clock: clockAt(5500) });
  // A load of 60 kW goes off at second 5400, and the PV follows its limit 8 s later.
  await store('a', [0, 5460], (second) => {
    const [pvKw, loadKw] = [second < 5408 ? 90 : 30, second < 5400 ? 60 : 0];
    const exportKw = second === 7 ? null : pvKw - loadKw;
    const told = { exportKw, pvLimitKw: pvKw, curtailedKw: 126 - pvKw, derStatus: 'export-limit' };
    return { pvKw, loadKw, told };
  });
  const samples = new SampleRepository(centre.source, centre.context);
  for (const block of await samples.dueBlocks()) await samples.pack(block);
  const query = `from=${at(0)}&to=${at(5450)}`;
  const fromSamples = await report(query);
  await centre.start(startEstimator);

  await eventually(async () =>
    expect(await centre.api.all<AlarmView>('/alarms?state=active')).toMatchObject([
      {
        subject: 'der-a',
        text: expect.stringMatching(
          /"cap" .* exported 90 kW.*"slow" .* fell by 60 kW within 20 minutes.* An export rule forced it/,
        ),
      },
    ]),
  );
  expect(await centre.api.all('/violations?rule=cap')).toMatchObject([
    { id: 'f1:a:20240717T153000Z:cap', kind: 'export', seconds: 8, worstRampKw: 90, cause: 'late' },
  ]);
  expect(await centre.source.query('SELECT FROM sample_blocks')).not.toEqual([]);
  expect(await centre.source.query('SELECT FROM rule_quarter_hours')).not.toEqual([]);
  const [{ rules, estimatedCurtailedKwh, withBattery }] = (await report(query)).zones;
  expect(rules).toEqual(fromSamples.zones[0].rules);
  expect(rules).toMatchObject([
    { id: 'cap', judgedSeconds: 5449, violationSeconds: 8, worstKw: 90, meetsPassPercent: false },
    { id: 'slow', judgedSeconds: 5449, violationSeconds: 42, worstKw: 60, limitKw: 40 },
  ]);
  expect(withBattery!.violationSeconds).toBe(50);
  expect(estimatedCurtailedKwh).toBe((5408 * 36 + 42 * 96) / 3600);
  expect(await centre.api.ok('GET', `/feeders/f1/zones/a/compliance?${query}`)).toMatchObject({
    rules,
    estimatedCurtailedKwh,
  });
  expect(await centre.api.ok('GET', `/feeders/f1/report-rules.csv?${query}`)).toContain(
    ',cap,export,false,5449,8,0.998531,0.998531,90,30,5449,0.998531,100,false,The export may be at most 30 kW.',
  );
  expect(
    await centre.api.ok('GET', `/feeders/f1/zones/a/trace?from=${at(5407)}&to=${at(5409)}`),
  ).toMatchObject({
    series: {
      exportKw: { max: [90, 30] },
      pvLimitKw: { max: [90, 30] },
      curtailedKw: { max: [36, 96] },
    },
    rules: [
      { id: 'cap', upKw: 30, downKw: null },
      { id: 'slow', amountKw: { min: [0, -60] } },
    ],
  });
  expect(
    await centre.api.all(`/feeders/f1/zones/a/power?from=${at(6)}&to=${at(8)}&order=asc`),
  ).toMatchObject([
    { exportKw: 30, pvLimitKw: 90, curtailedKw: 36, derStatus: 'export-limit' },
    { exportKw: null },
  ]);
  expect(await metrics()).toMatch(/^sunkeel_rule_violation_seconds_total\{.*rule="cap".*\} 8$/m);
});

it('gives the same report from samples as from stored quarter hours, by the days of any zone', async () => {
  await centre.open(siteOf(['a', 'b']), { clock: clockAt(90_000) });
  // 36 kW is 10 Wh a second. Midnight in Tokyo is an hour in, and the samples break off for two.
  const truth = (second: number) => ({ pvKw: second < 4000 ? 150 : 100, batteryKw: 36 });
  for (const zone of ['a', 'b']) {
    await store(zone, [0, 5000], zone === 'a' ? truth : () => ({ pvKw: 72 }));
    await store(zone, [12_200, 17_000], () => ({ pvKw: 100 }));
  }
  await insertEvents(centre.source.manager, 3590, 3604);
  const query = `from=${at(100)}&to=${at(16_500)}&timeZone=Asia/Tokyo`;
  const before = await report(query);

  expect(before.zones[0]).toMatchObject({
    zone: 'a',
    throughputKwh: 49,
    judgedSeconds: 4900 + 4240,
    unjudgedSeconds: 7200 + 60,
    withBattery: { violationSeconds: 60, largestRampKw: 50 },
  });
  expect(
    before.days.map(({ date, totals }) => [date, totals.throughputKwh, totals.events]),
  ).toEqual([
    ['2024-07-17', 35, 10],
    ['2024-07-18', 14, 5],
  ]);

  await centre.start(startEstimator);
  await eventually(async () =>
    expect(await centre.source.query('SELECT DISTINCT start_at FROM quarter_hours')).toHaveLength(
      6 + 5,
    ),
  );
  // With the middle's samples gone, only the quarter hours can answer.
  await centre.stopAll();
  await centre.source.query('DELETE FROM samples WHERE time >= $1 AND time < $2', [
    at(1800),
    at(15_000),
  ]);
  await centre.source.query('DELETE FROM sample_blocks WHERE start_at >= $1', [at(1800)]);
  await centre.open(siteOf(['a', 'b']), { clock: clockAt(90_000) });
  const after = await report(query);
  const uncounted = (view: ReportView) =>
    JSON.parse(JSON.stringify(view, (key, value) => (key === 'violations' ? undefined : value)));

  expect(uncounted(after)).toEqual(uncounted(before));
  expect(after.days.map(({ totals }) => totals.violations)).toEqual([0, 1]);
  expect(
    await centre.api.all<ViolationView>('/violations?from=2024-07-17&to=2024-07-18'),
  ).toHaveLength(1);
  const csv = await centre.api.ok<string>('GET', `/feeders/f1/report.csv?${query}`);
  const [heading, ...rows] = csv
    .trim()
    .split('\r\n')
    .map((line) => line.split(','));
  expect(
    rows.map((row) => [row[1], row[2], row[heading.indexOf('throughput_kwh')]].join()),
  ).toEqual([
    '2024-07-17,a,35',
    '2024-07-17,b,0',
    '2024-07-17,,35',
    '2024-07-18,a,14',
    '2024-07-18,b,0',
    '2024-07-18,,14',
    ',a,49',
    ',b,0',
    ',,49',
  ]);
});

it('takes modes from the orders of the time, and answers a bad or empty period plainly', async () => {
  await centre.open(siteOf(['a']), { clock: clockAt(600) });
  await store('a', [0, 1000], () => ({ pvKw: 100, told: { derStatus: 'held' } }));
  await centre.api.ok('PUT', '/ders/der-a/mode', { mode: 'shadow' });
  const { modeSeconds } = (await report('from=2024-07-17&to=2024-07-18')).totals;
  const refusal = async (query: string) =>
    (await centre.api.send('GET', `/feeders/f1/report?${query}`)).body.detail;

  expect(modeSeconds.automatic).toBeGreaterThanOrEqual(600);
  expect(modeSeconds.shadow).toBeGreaterThan(300);
  expect(await report('from=2001-01-01&to=2002-01-01')).toMatchObject({
    days: [],
    totals: { throughputKwh: null, unjudgedSeconds: 0, withBattery: { compliance: null } },
  });
  expect((await report('from=0001-01-01&to=9999-01-01')).days).toHaveLength(1);
  expect(await refusal('from=2024-07-18&to=2024-07-17')).toContain('to: must be after from');
  expect(await refusal('from=2024-02-30&to=2024-07-17')).toContain('from: must be an ISO 8601');
  expect(await refusal('from=2024-07-17&to=2024-07-18&timeZone=Mars')).toContain('IANA');
  expect(await centre.api.ok('GET', `/feeders/f1/zones/a/power.csv?to=${at(1)}`)).toBe(
    'time,feeder,zone,quality,p_kw,q_kvar,pv_kw,battery_kw,soc,window_seconds,der_status,export_kw,pv_limit_kw,estimated_curtailed_kw\r\n' +
      `${at(0)},f1,a,good,200,50,100,0,0.5,1,held,,,\r\n`,
  );
});
