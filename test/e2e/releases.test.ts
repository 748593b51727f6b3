import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import {
  type CommandView,
  type FeederView,
  parseSite,
  placesOf,
  type ReportView,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';
import { ScaledClock } from '@sunkeel/platform';
import { SampleRepository } from '@sunkeel/record';
import { startController } from '../../apps/controller/src/index.js';
import { startDetector } from '../../apps/detector/src/index.js';
import { startEstimator } from '../../apps/estimator/src/index.js';
import { LocalStopFiles } from '../../apps/gateway/src/local-stop.js';
import { StateFile } from '../../apps/gateway/src/state-file.js';
import { Centre } from '../support/centre.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { brokenPromises } from '../support/compatibility.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';

const RELEASES = join(ROOT, 'test/fixtures/releases');

const centre = new Centre();
const scratch = scratchFolder();

const usersWrite = (path: string) =>
  /\/requestBody|^\/channels\/(ack|telemetry|status|meter|gridAlarm)\//.test(path);

describe.each(readdirSync(RELEASES))('what version %s stored and promised', (release) => {
  const folder = join(RELEASES, release);
  const read = (name: string) => gunzipSync(readFileSync(join(folder, `${name}.gz`))).toString();
  const site = parse(readFileSync(join(folder, 'site.yaml'), 'utf8'));
  /** What that release's api answered, and the token that it was asked with. */
  const { token, at, answers } = JSON.parse(read('answers.json'));

  async function restore(edit = (sql: string) => sql) {
    await centre.restore(edit(read('database.sql')));
    const clock = new ScaledClock(1, Date.parse(at), Date.now());
    await centre.open(site, { clock, env: { SUNKEEL_ADMIN_TOKEN: '' } });
    return centre.api.as(token);
  }

  it('opens whole: every list gives what it gave then', async () => {
    const api = await restore();
    for (const [path, items] of Object.entries(answers)) {
      expect(items, path).not.toEqual([]);
      expect(await api.all(path), path).toMatchObject(items as object[]);
    }
  });

  it('goes on from where it stood, with its stop in force and its numbers rising', async () => {
    const api = await restore();
    for (const start of [startController, startEstimator, startDetector]) await centre.start(start);
    const [feeder] = await api.all<FeederView>('/feeders');
    const [stepMs, lastMs] = [feeder.reportingSeconds * 1000, Date.parse(feeder.latestSampleAt!)];
    const latest = await new SampleRepository(centre.source, centre.context).read({
      feeder: feeder.id,
      fromMs: lastMs,
    });
    const still = Array.from({ length: 1_200_000 / stepMs }, (_, n) =>
      latest.map((sample) => ({ ...sample, timeMs: lastMs + (n + 1) * stepMs })),
    );
    const before = await api.all<CommandView>('/commands?order=asc');
    await centre.feed(still.flat());
    await decidedThrough(api, lastMs + 1_000_000);

    const added = (await api.all<CommandView>('/commands')).filter(
      ({ id }) => !before.some((old) => old.id === id),
    );
    expect(added.map(({ reason }) => reason.code)).toContain('release');
    for (const { der, sequence } of added) {
      expect(before.filter((old) => old.der === der && old.sequence >= sequence)).toEqual([]);
    }
    expect(await api.all('/windows')).toContainEqual(
      expect.objectContaining({ der: 'der1', mode: 'stop' }),
    );
  });

  it('gives a report of its samples, before and after the estimator has added them up', async () => {
    const api = await restore();
    const [{ id }] = await api.all<FeederView>('/feeders');
    const report = () =>
      api.ok<ReportView>('GET', `/feeders/${id}/report?from=2000-01-01&to=${at}`);
    const { zones, totals } = await report();
    const samples = await api.all<ZoneSampleMessage>(`/feeders/${id}/zones/z1/power?limit=1000`);
    const stepHours = (Date.parse(samples[0].time) - Date.parse(samples[1].time)) / 3_600_000;
    const movedKwh = samples.reduce(
      (sum, { batteryKw }) => sum + Math.abs(batteryKw ?? 0) * stepHours,
      0,
    );

    expect(movedKwh).toBeGreaterThan(1);
    expect(zones[0].throughputKwh).toBeCloseTo(movedKwh, 2);
    expect(totals.withoutBattery!.violationSeconds).toBeGreaterThan(0);
    await centre.start(startEstimator);
    await eventually(async () =>
      expect(
        await centre.source.query('SELECT FROM judged_spans WHERE through_at > start_at'),
      ).not.toEqual([]),
    );
    expect((await report()).totals.throughputKwh).toBeCloseTo(totals.throughputKwh!, 2);
  });

  it('has what it judged as of the rule `ramp-limit`', async () => {
    // No violation lasted when the fixtures were made, so one is put in where the release had them.
    const api = await restore((sql) =>
      sql.replace(/('present', .*)'\[\]'/, `$1'[{"zone": null, "seconds": 3}]'`),
    );
    const [{ id }] = await api.all<FeederView>('/feeders');
    const { limitAt, zones, totals } = await api.ok<ReportView>(
      'GET',
      `/feeders/${id}/report?from=2000-01-01&to=${at}`,
    );
    const spans = await centre.source.query('SELECT open_violations AS open FROM judged_spans');

    for (const { rules, judgedSeconds, withBattery } of limitAt === 'feeder' ? [totals] : zones) {
      const { violationSeconds, largestRampKw: worstKw } = withBattery!;
      expect(rules).toMatchObject([{ id: 'ramp-limit', judgedSeconds, violationSeconds, worstKw }]);
    }
    expect(zones.some(({ rules }) => rules.length > 0)).toBe(limitAt === 'der');
    expect(spans.flatMap(({ open }) => open)).toMatchObject(
      spans.length > 0 ? [{ zone: null, seconds: 3 }] : [],
    );
    for (const violation of [
      ...(await api.all('/violations')),
      ...spans.flatMap(({ open }) => open),
    ]) {
      expect(violation).toMatchObject({ rule: 'ramp-limit', kind: 'change' });
    }
  });

  it("reads its gateway's state file", async () => {
    cpSync(join(folder, 'gateway-der1.json'), join(scratch, 'gateway-der1.json'));
    const held = await new StateFile(scratch, placesOf(parseSite(site)).get('der1')!).load();

    expect(held?.command.action).toBe('stop');
  });

  it.runIf(existsSync(join(folder, 'gateway-der1.stop')))(
    'reads the stop given at its gateway',
    () => {
      expect(new LocalStopFiles(folder, 'der1').readStop()).toMatchObject({
        reason: 'Cabinet open',
      });
    },
  );

  it.each(['openapi.json', 'asyncapi.json'])('honours its %s', async (name) => {
    await centre.open(site);

    expect(
      brokenPromises(JSON.parse(read(name)), await centre.api.ok('GET', `/${name}`), usersWrite),
    ).toEqual([]);
  });
});

it('would notice a broken promise, and lets an addition pass', () => {
  const body = (properties: object, required: string[]) => ({
    requestBody: { properties, required },
  });
  const released = body({ mode: { enum: ['a', 'b'] } }, ['mode']);

  expect(
    brokenPromises(released, body({ mode: { enum: ['a', 'c', 'b'] }, note: {} }, []), usersWrite),
  ).toEqual([]);
  expect(
    brokenPromises(
      released,
      body({ mode: { enum: ['a'] }, note: {} }, ['mode', 'note']),
      usersWrite,
    ),
  ).toHaveLength(2);
  expect(brokenPromises(released, body({}, []), usersWrite)).toEqual([
    '/requestBody/properties/mode',
  ]);
});
