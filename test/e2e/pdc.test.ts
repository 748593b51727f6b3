import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { isoTime, pmuHealthSchema } from '@sunkeel/contracts';
import { Health, Metrics, PacedClock, Routines, ScaledClock } from '@sunkeel/platform';
import { openDatabase, SampleRepository } from '@sunkeel/record';
import { SampleWriterService } from '../../apps/pdc/src/sample-writer.service.js';
import { serviceContext } from '../support/context.js';
import { eventually } from '../support/eventually.js';
import {
  expectHealth,
  expectRows,
  framesOf,
  HOST,
  pdcStack,
  readingOf,
  rowOf,
  scriptedTcpDevice,
  servePmu,
  streamOf,
  T0,
  zoneOf,
} from '../support/pdc.js';
import { siteOf } from '../support/site.js';

const stack = pdcStack();
const config = streamOf();

class SetClock extends ScaledClock {
  nowMs = T0;
  override now() {
    return this.nowMs;
  }
}

const telemetryOf = (second: number, batteryKw: number) => ({
  time: isoTime(T0 + second * 1000),
  state: 'leased',
  sequence: 1,
  windowSeconds: 61,
  pvKw: 150,
  batteryKw,
  setpointKw: batteryKw,
  soc: 0.5,
  limitedBy: null,
  fault: null,
});

async function storedRows({ context, feeder }) {
  const source = await openDatabase(stack.databaseUrl, context.log);
  const range = { feeder, fromMs: T0, toMs: T0 + 3_600_000 };
  const samples = await new SampleRepository(source, context).read(range);
  await source.destroy();
  return samples.map(rowOf);
}

/** A way to Postgres that can be cut. */
async function cuttablePostgres() {
  const url = new URL(stack.databaseUrl);
  const upstreamPort = Number(url.port);
  const sockets: Socket[] = [];
  const path = { url: '', refused: 0, open: true, cut };
  const server = createServer((socket) => {
    if (!path.open) return void (path.refused++, socket.destroy());
    const upstream = connect(upstreamPort, HOST);
    for (const each of [socket, upstream]) sockets.push(each.on('error', () => {}));
    socket.pipe(upstream).pipe(socket);
  });
  function cut() {
    path.open = false;
    for (const socket of sockets) socket.destroy();
  }
  await once(server.listen(0, HOST), 'listening');
  onTestFinished(() => void server.close());
  url.port = String((server.address() as AddressInfo).port);
  return Object.assign(path, { url: url.href });
}

it('stores and publishes a sample as soon as its last frame is in, with its telemetry', async () => {
  const pmu = await servePmu(config);
  const unused = await scriptedTcpDevice({});
  const pmus = [
    { id: 'a', port: pmu.port },
    { id: 'unused', port: unused.port },
  ];
  const pdc = await stack.run(pmus, { zones: [zoneOf('a')] });
  await pmu.asked();
  await pdc.publish('der/der-a/telemetry', telemetryOf(0, -12.5));
  // The refusal of a later message shows that the telemetry has been read.
  await pdc.publish('der/der-a/telemetry', 'nonsense');
  await eventually(() => expect(pdc.serviceHealth().counters.messages_refused_total).toBe(1));
  pmu.send(framesOf(config, 0, 1, (timeMs) => [readingOf(timeMs, 400, -300)]));

  await expectRows(pdc, 'a', [[0, 'good', 400]]);
  expect(pdc.samples('a')[0]).toEqual({
    feeder: pdc.feeder,
    zone: 'a',
    time: '2014-07-17T14:00:00Z',
    quality: 'good',
    pKw: 400,
    qKvar: -300,
    batteryKw: -12.5,
    pvKw: 150,
    soc: 0.5,
    windowSeconds: 61,
  });
  expect(await storedRows(pdc)).toEqual([[0, 'good', 400]]);
  expect(unused.sockets).toEqual([]);
});

it('reads every frame of a stream that it rests, and times only those that did not wait', async () => {
  const pmu = await servePmu(config);
  const clock = new SetClock();
  const pdc = await stack.run([{ id: 'a', port: pmu.port }], { clock });
  await pmu.asked();
  const frames = framesOf(config, 0, 1, 400);
  // The first three are stamped 0, 33 and 67 ms.
  clock.nowMs = T0 + 100;
  pmu.send(frames.slice(0, 3));
  await expectHealth(pdc, 'a', { frames: { received: 3 }, latencyMs: 66.667 });
  clock.nowMs = T0 + 500;
  pmu.send(frames.slice(3));

  await expectRows(pdc, 'a', [[0, 'good', 400]]);
  await expectHealth(pdc, 'a', { frames: { received: 30 }, latencyMs: 66.667 });
});

it('loses nothing at 300 times the wall, through a stall, and one dead PMU holds up no other', async () => {
  const [a, b] = [await servePmu(config), await servePmu(config)];
  const clock = new PacedClock(300, T0);
  const pmus = [
    { id: 'a', port: a.port },
    { id: 'b', port: b.port },
  ];
  const pdc = await stack.run(pmus, { clock });
  await Promise.all([a.asked(), b.asked()]);
  const powerAt = (second: number) => 500 + 150 * (Math.floor(second / 7) % 2);
  clock.every(1000, async (endMs) => {
    const second = (endMs - T0) / 1000 - 1;
    a.send(framesOf(config, second, second + 1, powerAt(second)));
    if (second < 10) b.send(framesOf(config, second, second + 1, 100));
    if (second === 100) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1200);
  });
  await clock.run(T0 + 200_000);

  const seconds = Array.from({ length: 200 }, (_, second) => second);
  await expectRows(
    pdc,
    'a',
    seconds.map((second) => [second, 'good', powerAt(second)]),
  );
  await expectRows(
    pdc,
    'b',
    seconds.map((second) => (second < 10 ? [second, 'good', 100] : [second, 'missing', null])),
  );
  await expectHealth(pdc, 'b', { connection: 'silent', frames: { received: 300, absent: 5700 } });
  expect(pmuHealthSchema.parse(pdc.health('a'))).toMatchObject({
    configuredRateHz: 30,
    lastGoodFrameAt: '2014-07-17T14:03:19.967Z',
    frames: { received: 6000, absent: 0, late: 0 },
  });
});

it('is healthy while one PMU gives data, and reconnects to one that returns', async () => {
  const [a, b] = [await servePmu(config), await servePmu(config)];
  const { port } = b;
  const pdc = await stack.run([
    { id: 'a', port: a.port },
    { id: 'b', port },
  ]);
  await Promise.all([a.asked(), b.asked()]);
  const silence = { name: 'input', ok: false, detail: 'no PMU or meter gives usable data' };
  expect(pdc.serviceHealth().checks).toContainEqual(silence);
  await b.close();
  a.send(framesOf(config, 0, 1, 100));

  await eventually(() => expect(pdc.serviceHealth().ok).toBe(true));
  await expectHealth(pdc, 'b', { connection: 'disconnected' });
  const returned = await servePmu(config, port);
  await returned.asked();
  returned.send(framesOf(config, 3, 4, 70));
  await expectRows(pdc, 'b', [[3, 'good', 70]]);
});

it('keeps samples while Postgres is away, publishes none unstored, and drains at shutdown', async () => {
  const postgres = await cuttablePostgres();
  const pmu = await servePmu(config);
  const pdc = await stack.run([{ id: 'a', port: pmu.port }], { databaseUrl: postgres.url });
  await pmu.asked();
  pmu.send(framesOf(config, 0, 1, 10));
  await expectRows(pdc, 'a', [[0, 'good', 10]]);

  postgres.cut();
  pmu.send(framesOf(config, 1, 3, 20));
  await expectHealth(pdc, 'a', { frames: { received: 90 } });
  expect(pdc.rows('a')).toHaveLength(1);
  const closing = pdc.close();
  const { refused } = postgres;
  await eventually(() => expect(postgres.refused).toBeGreaterThan(refused));
  postgres.open = true;
  await closing;

  const rows = [10, 20, 20].map((pKw, second) => [second, 'good', pKw]);
  expect(await storedRows(pdc)).toEqual(rows);
  await expectRows(pdc, 'a', rows);
});

it('drops the samples past its bound, and counts them', async () => {
  const context = serviceContext(siteOf(['a']), {});
  const source = await openDatabase(stack.databaseUrl, context.log);
  await source.destroy();
  const metrics = new Metrics();
  const routines = new Routines(new Health('pdc', metrics), context.log);
  const store = new SampleRepository(source, context);
  const writer = new SampleWriterService(store, null, context.log, metrics, routines);
  const sample = { feeder: 'f1', zone: 'a', quality: 'missing', pKw: null, qKvar: null };
  for (let n = 0; n < 201_000; n++) writer.add({ ...sample, timeMs: n * 1000 });
  await routines.onModuleDestroy();

  expect(await metrics.totals()).toMatchObject({ samples_dropped_total: 1000 });
});

it("takes a zone's power from a meter, and refuses what it cannot use", async () => {
  const pdc = await stack.run([], { zones: [zoneOf('a', { meter: 'm1' })] });
  const reading = (timeMs: number, pKw: unknown) => ({ time: isoTime(timeMs), pKw, qKvar: 1 });
  await pdc.publish('meter/m1/power', reading(T0 + 20, 310));
  await pdc.publish('meter/m1/power', reading(T0 + 1000, 'high'));
  await pdc.publish('meter/m1/power', reading(0, 5));
  await pdc.publish('meter/m1/power', reading(T0 + 990, 160));

  await expectRows(pdc, 'a', [
    [0, 'good', 310],
    [1, 'good', 160],
  ]);
  await eventually(() => expect(pdc.serviceHealth().counters.messages_refused_total).toBe(2));
});
