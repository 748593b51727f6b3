import { describe, expect, it } from 'vitest';
import { type ComplianceView, isoTime, type TraceView } from '@sunkeel/contracts';
import { IntervalRow } from '@sunkeel/record';
import { Centre } from '../support/centre.js';
import { insertAlarm, insertEvents } from '../support/rows.js';
import { samplesOf, START_MS } from '../support/samples.js';
import { siteOf } from '../support/site.js';

const centre = new Centre();
const open = () => centre.open(siteOf(['a', 'b', 'c']));
const period = (from: number, to: number) =>
  `from=${isoTime(START_MS + from * 1000)}&to=${isoTime(START_MS + to * 1000)}`;

describe('summaries', () => {
  it("reduce a day to the points asked for, with one second's peaks kept and a gap left open", async () => {
    await open();
    const spikes: Record<number, number> = { 12_345: 900, 70_001: -400 };
    const samples = samplesOf(['a'], [0, 86_400], (_, second) =>
      second >= 40_000 && second < 41_000 ? null : (spikes[second] ?? 100),
    );
    await centre.feed(
      samples.map((sample) => ({ ...sample, batteryKw: 5 })),
      () => false,
    );
    const { start, stepSeconds, series } = await centre.api.ok<TraceView>(
      'GET',
      `/feeders/f1/zones/a/trace?${period(0, 86_400)}&points=500`,
    );
    const stepOf = (second: number) =>
      Math.floor((START_MS + second * 1000 - Date.parse(start)) / 1000 / stepSeconds);

    expect(series.pKw.max.length).toBeGreaterThan(490);
    expect(series.pKw.max.length).toBeLessThanOrEqual(500);
    expect(series.pKw.max[stepOf(12_345)]).toBe(900);
    expect(series.pKw.min[stepOf(70_001)]).toBe(-400);
    expect(series.pKw.max[stepOf(40_500)]).toBeNull();
    expect(series.pWithoutBatteryKw.max[stepOf(12_345)]).toBe(905);
    expect(new Set(series.outputKw.max)).toEqual(new Set([null]));
  });

  it('judge ramps against the second a minute earlier, and not where that is unknown', async () => {
    await open();
    // At 100 s solar power falls by 50 kW. The battery leaves 20 kW of that, the limit itself.
    const samples = samplesOf(['a'], [0, 300], () => 0).map((sample, second) => ({
      ...sample,
      pvKw: second < 100 ? 150 : 100,
      batteryKw: second >= 200 && second < 210 ? null : second < 100 ? 0 : 30,
    }));
    await centre.feed(samples, () => false);
    const over = (from: number, to: number) =>
      centre.api.ok<ComplianceView>('GET', `/feeders/f1/zones/a/compliance?${period(from, to)}`);

    expect(await over(0, 300)).toEqual({
      limitKw: 20,
      judgedSeconds: 300 - 60 - 10 - 10,
      unjudgedSeconds: 60 + 10 + 10,
      disputedSeconds: 0,
      withBattery: { violationSeconds: 0, largestRampKw: 20, compliance: 1 },
      withoutBattery: { violationSeconds: 60, largestRampKw: 50, compliance: 0.727272 },
      rules: [
        expect.objectContaining({
          id: 'ramp-limit',
          judgedSeconds: 220,
          complianceWithoutBattery: 0.727272,
        }),
      ],
      estimatedCurtailedKwh: null,
    });
    expect((await over(150, 170)).withoutBattery.violationSeconds).toBe(10);
    expect(await over(400, 500)).toMatchObject({
      judgedSeconds: 0,
      withBattery: { largestRampKw: null },
    });
  });

  it('average similarity over the intervals that say something of a pair', async () => {
    await open();
    /** The event counts of a, b and c (null: too little data), and the similarity of a and b. */
    const intervals: [(number | null)[], number][] = [
      [[1, 1, 0], 0.9],
      [[2, 0, 0], 0],
      [[0, 0, 0], 0],
      [[1, null, null], 0],
      [[1, 1, 1], 1],
    ];
    await centre.source.manager.insert(
      IntervalRow,
      intervals.map(([counts, degree], n) => ({
        feeder: 'f1',
        startAt: new Date(START_MS + n * 300_000),
        endAt: new Date(START_MS + (n + 1) * 300_000),
        policy: 'paper',
        reportingSeconds: 1,
        zones: counts.map((count, z) => ({
          zone: 'abc'[z],
          status: count === null ? 'insufficient' : 'analysed',
          eventCount: count ?? 0,
        })),
        similarity: [
          { zones: ['a', 'b'], degree },
          { zones: ['a', 'c'], degree: 0 },
          { zones: ['b', 'c'], degree: 0 },
        ],
        traces: [],
      })),
    );
    const matrix = (query: string) => centre.api.send('GET', `/feeders/f1/similarity?${query}`);

    expect((await matrix(period(0, 1200))).body.pairs).toEqual([
      { zones: ['a', 'b'], degree: 0.45, intervals: 2 },
      { zones: ['a', 'c'], degree: 0, intervals: 2 },
      { zones: ['b', 'c'], degree: 0, intervals: 1 },
    ]);
    expect((await matrix(`${period(1300, 1400)}&zones=b,a`)).body).toEqual({
      zones: ['b', 'a'],
      pairs: [{ zones: ['a', 'b'], degree: 1, intervals: 1 }],
    });
    expect((await matrix(`${period(0, 1)}&zones=a,x`)).body.detail).toContain('no zone "x"');
    for (const bad of [period(5, 5), period(0, 32 * 86_400)])
      expect((await matrix(bad)).body.detail).toContain('to: must be after from');
  });
});

it('exports what a filter matches, with text from users and devices kept from running', async () => {
  await open();
  await insertEvents(centre.source.manager, 0, 1500);
  await insertAlarm(centre.source.manager, '@SUM(1,2)');
  await centre.api.ok('PUT', '/feeders/f1/stop', { reason: '=HYPERLINK("x")' });
  const csv = (path: string) => centre.api.ok<string>('GET', path);

  const events = (await csv(`/events.csv?order=asc&${period(1, 1201)}`)).split('\r\n');
  expect(events).toHaveLength(1202);
  expect(events.slice(0, 2)).toEqual([
    'id,feeder,zone,policy,time,start,peak,end,detected_at,score,size_kw,direction,cause',
    `e1,f1,a,paper,${'2024-07-17T14:00:01Z,'.repeat(5)}0.95,,,der`,
  ]);
  await centre.source.query(`UPDATE events SET size_kw = 87.27999999999999 WHERE id = 'e7'`);
  await centre.source.query(`UPDATE events SET size_kw = 49 WHERE id = 'e8'`);
  expect(await csv('/events.csv?minSizeKw=50&from=2024-07-17')).toMatch(
    /cause\r\ne7,.*,87\.28,,der\r\n$/,
  );
  expect(await csv('/alarms.csv')).toContain(`,"'@SUM(1,2)",`);
  expect(await csv('/audit.csv?actor=admin')).toContain(`,"'=HYPERLINK(""x"")",`);
  expect(await csv('/commands.csv')).toMatch(/^id,feeder,zone,der,issued_at,.*,detail\r\n$/);
  expect((await centre.api.send('GET', '/events.csv?limit=5')).status).toBe(400);
});
