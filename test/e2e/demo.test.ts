import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import {
  type CommandView,
  type EventView,
  type FeederView,
  parseSite,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';
import { Pipeline } from '@sunkeel/study';
import { referenceSite } from '../../apps/simulator/src/index.js';
import { brokenCloud } from '../../libs/study/src/testing/scenario.js';
import type { Api } from '../support/api.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { decidedThrough, startDemo } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { expectAgreement, EXPORT_DER, liveAndStudied } from '../support/live-and-studied.js';
import { Running } from '../support/process.js';
import { expectSmoothing } from '../support/smoothing.js';

const folder = scratchFolder();

async function start(name: string, args: string[]) {
  const started = await startDemo(join(folder, name), args);
  onTestFinished(async () => void (await started.demo.stop()));
  return started;
}

const idsOf = async (api: Api, list: string) =>
  (await api.all<{ id: string }>(`${list}?order=asc`)).map(({ id }) => id);

it('with no flags shows a command, on the next free port, and stops all that it started', async () => {
  const squatter = createServer().listen(8080, '127.0.0.1');
  await once(squatter, 'listening').catch(
    () => 'something else has taken it, which serves as well',
  );
  onTestFinished(() => void squatter.close());
  const demo = Running.sunkeel(['demo'], { cwd: folder });
  onTestFinished(async () => void (await demo.stop()));

  expect(Number(await demo.prints(/running at http:\/\/127\.0\.0\.1:(\d+)/))).toBeGreaterThan(8080);
  await demo.prints(/command der\d:1 +window \d+ s +applied/);
  const [token, url] = [await demo.prints(/Bearer (\w+)/), await demo.prints(/" (http\S+)/)];
  expect((await fetch(url, { headers: { authorization: `Bearer ${token}` } })).status).toBe(200);
  expect(await sunkeel(['demo'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Another Sunkeel'),
  });

  expect(await demo.stop('SIGINT')).toBe(0);
  expect(existsSync(join(folder, '.sunkeel/demo/postgres/postmaster.pid'))).toBe(false);
});

it('closes the loop, finds what simulate finds in the same samples, and survives kill -9', async () => {
  const args = ['--speed', '100', '--from', '12:00'];
  const { demo, api } = await start('loop', args);
  const startMs = Date.parse(await demo.prints(/from (\S+Z)/));
  const throughMs = startMs + 900_000;
  await decidedThrough(api, throughMs, 120_000);

  const range = `order=asc&limit=1000&to=${new Date(throughMs).toISOString()}`;
  const zones = await Promise.all(
    ['z1', 'z2', 'z3'].map((zone) =>
      api.all<ZoneSampleMessage>(`/feeders/demo/zones/${zone}/power?${range}`),
    ),
  );
  for (const samples of zones) {
    expect(samples.filter(({ quality }) => quality === 'good')).toHaveLength(900);
    expectSmoothing(samples);
  }
  const applied = await api.all<CommandView>('/commands?status=applied');
  expect(new Set(applied.map(({ der }) => der))).toEqual(new Set(['der1', 'der2', 'der3']));
  expect(applied.filter((each) => each.windowSeconds === each.previousWindowSeconds)).toEqual([]);

  const ports = { pmuPorts: [1, 2, 3], modbusPorts: [4, 5, 6] };
  const [feeder] = parseSite(
    referenceSite({ feederId: 'demo', policy: 'adaptive', host: '127.0.0.1', ...ports }),
  ).feeders;
  const simulated = new Pipeline(feeder);
  for (let k = 0; k < 900; k++) {
    const readings = zones.map((samples) => ({
      ...samples[k],
      pKw: samples[k].pKw!,
      qKvar: samples[k].qKvar!,
    }));
    simulated.step({ timeMs: startMs + k * 1000, readings });
  }
  const offline = new Set(
    simulated.events.map(({ zone, detectedAtMs }) => `${zone} ${detectedAtMs}`),
  );
  const live = (await api.all<EventView>('/events')).filter(
    ({ detectedAt }) => Date.parse(detectedAt) <= throughMs,
  );
  expect(offline.size).toBeGreaterThan(3);
  expect(new Set(live.map(({ zone, detectedAt }) => `${zone} ${Date.parse(detectedAt)}`))).toEqual(
    offline,
  );

  const before = { events: await idsOf(api, '/events'), commands: await idsOf(api, '/commands') };
  await demo.stop('SIGKILL');
  const again = await start('loop', args);
  const [{ latestSampleAt }] = await again.api.all<FeederView>('/feeders');
  await decidedThrough(again.api, Date.parse(latestSampleAt!) + 60_000);
  expect(await idsOf(again.api, '/events')).toEqual(expect.arrayContaining(before.events));
  expect((await idsOf(again.api, '/commands')).slice(0, before.commands.length)).toEqual(
    before.commands,
  );
  await eventually(async () => expect((await again.api.send('GET', '/health')).status).toBe(200));
});

it("keeps a DER file's slope and export cap, and reports what simulate finds", async () => {
  const zones = brokenCloud(3600, 5).map((values) => values.slice(1200, 2100));
  const rows = zones[0].map((_, k) =>
    [
      new Date(Date.UTC(2024, 5, 1, 12, 0, k)).toISOString(),
      ...zones.map((values) => values[k]),
    ].join(),
  );
  const result = await liveAndStudied(
    join(folder, 'export'),
    ['time,A,B,C', ...rows],
    EXPORT_DER,
    100,
  );

  expectAgreement(result);
  expect(result.live.estimatedCurtailedKwh).toBeGreaterThan(1);
  await result.demo.prints(/der\d holds back its PV/);
});

it.each([
  [['--from', '25:00'], 'Give a time of day'],
  [['--speed', '0'], 'Give a number from'],
  [['--sensors', 'A'], '--irradiance'],
  [['--load-kw', '40'], 'a DER with an export rule'],
  [['--irradiance', 'day.csv', '--sensors', 'A,B,X'], 'X'],
  [['--irradiance', 'day.csv', '--from', '09:00'], 'runs from 10:00:00 to 10:00:02'],
])('refuses %j', async (args, cause) => {
  const rows = [0, 1, 2].map((second) => `2024-07-17T10:00:0${second}-05:00,500,500,500\n`);
  writeFileSync(join(folder, 'day.csv'), `time,A,B,C\n${rows.join('')}`);

  expect(await sunkeel(['demo', ...args], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(cause),
  });
});
