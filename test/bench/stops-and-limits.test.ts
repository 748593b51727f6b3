import { expect, it } from 'vitest';
import type { AuditView, OrderAnswer } from '@sunkeel/contracts';
import { sunkeel } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { setDiskFull } from '../support/full-disk.js';
import { LiveSite } from '../support/live-site.js';

const live = new LiveSite();
const STOPPED = { state: 'stopped', setpointKw: 0 };
const SMOOTHING = { state: 'leased', windowSeconds: 300 };

const states = async (der: string, count: number) =>
  new Set((await live.next(der, count)).map(({ state }) => state));

async function release(target: string, ...ders: string[]) {
  const answer = await eventually(() => live.api.ok<OrderAnswer>('DELETE', `${target}/stop`));
  for (const der of ders) await live.reports(der, SMOOTHING);
  return answer;
}

/** Gives the answer's status, and the milliseconds until the gateway had acknowledged the stop. */
async function timedStop(target: string, der: string) {
  const acks = () => live.mqtt.json<{ id: string; status: string }>(`/${der}/ack`);
  const [before, startMs] = [acks().length, performance.now()];
  const answer = live.api.send('PUT', `${target}/stop`, { reason: 'crew' });
  await eventually(() => {
    const stops = live.commands(der).filter(({ action }) => action === 'stop');
    expect(
      acks()
        .slice(before)
        .some(({ id, status }) => status === 'applied' && stops.some((stop) => stop.id === id)),
    ).toBe(true);
  });
  const tookMs = Math.round(performance.now() - startMs);
  console.log(`The stop took ${tookMs} ms`);
  return { status: (await answer).status, tookMs };
}

it('a stop follows a renamed feeder and a moved DER, and ends only by a release', async () => {
  await live.api.ok('PUT', '/feeders/f1/stop');
  await live.reports('der2', STOPPED);
  const from = live.telemetry('der2').length;
  await live.startCentre((site) => (site.feeders[0].id = 'north'));
  await live.next('der2', 3);
  await live.startCentre(({ feeders }) =>
    feeders.push({ ...feeders[0], id: 'south', zones: feeders[0].zones.splice(1, 1) }),
  );
  await live.next('der2', 3);
  expect(
    new Set(
      live
        .telemetry('der2')
        .slice(from)
        .map(({ state }) => state),
    ),
  ).toEqual(new Set(['stopped']));
  expect(await live.window('der2')).toMatchObject({
    feeder: 'south',
    mode: 'stop',
    stop: { confirmed: true },
  });

  await live.startCentre(({ feeders }) => {
    feeders[0].zones.splice(1, 0, ...feeders.pop()!.zones);
    feeders[0].id = 'f1';
  });
  const { notice } = await release('/feeders/f1');
  expect(notice).toContain('der2 stays stopped: it was stopped on its own');
  for (const der of ['der1', 'der2', 'der3']) await release(`/ders/${der}`);
  await live.api.ok('PUT', '/feeders/f1/manual', { windowSeconds: 300, durationSeconds: 3600 });
  for (const der of ['der1', 'der2']) await live.reports(der, SMOOTHING);
});

it("a removed DER's gateway can be stopped, its alarm clears, and the next start tells of its order", async () => {
  await eventually(async () => expect(await live.alarm('gateway-offline', 'der3')).toBeDefined());
  const removed = live.site.feeders[0].zones.slice(1);
  await live.startCentre(({ feeders }) => feeders[0].zones.splice(1));
  expect(await live.alarm('gateway-offline', 'der3')).toBeUndefined();
  await live.api.ok('PUT', '/ders/der2/stop');
  await live.reports('der2', STOPPED);
  expect((await live.api.send('PUT', '/ders/der9/stop')).status).toBe(404);
  expect((await live.startCentre()).output).toMatch(
    /stop order is in force for the DER \\"der2\\"/,
  );

  await live.startCentre(({ feeders }) => feeders[0].zones.push(...removed));
  expect(await states('der2', 2)).toEqual(new Set(['stopped']));
  await release('/ders/der2', 'der2');
});

it('a gateway whose clock is three minutes ahead takes a stop', async () => {
  live.clocks.der1.step(180_000);
  await eventually(async () =>
    expect(await live.alarm('gateway-clock', 'der1')).toMatch(/1(79|80|81) s ahead/),
  );
  expect((await timedStop('/ders/der1', 'der1')).tookMs).toBeLessThan(2000);
  await live.reports('der1', STOPPED);
  live.clocks.der1.step(0);
  await release('/ders/der1', 'der1');
});

it.each([
  ['frozen', (broken: boolean) => live.databaseLink.set(broken ? 'stalled' : 'up')],
  ['full', (broken: boolean) => setDiskFull(live.postgres.url, broken)],
])(
  'with Postgres %s, a stop goes through and is recorded later, and other orders get 503',
  async (_, set) => {
    const stops = async () =>
      (await live.api.all<AuditView>('/audit?actor=admin')).filter(
        ({ action }) => action === 'stop',
      );
    const before = (await stops()).length;
    await set(true);
    const { status, tookMs } = await timedStop('/feeders/f1', 'der2');
    const startMs = performance.now();
    const other = await live.api.send('DELETE', '/feeders/f1/stop');
    expect([status, other.status]).toEqual([202, 503]);
    expect(performance.now() - startMs).toBeLessThan(6000);
    expect(tookMs).toBeLessThan(2000);
    expect(
      (await live.api.as('a-wrong-token').send('PUT', '/feeders/f1/stop')).status,
    ).toBeGreaterThan(400);
    await live.next('der2', 8);

    await set(false);
    await eventually(async () => expect(await stops()).toHaveLength(before + 1));
    expect(await states('der2', 3)).toEqual(new Set(['stopped']));
    expect(await live.window('der2')).toMatchObject({
      stop: { confirmed: true, feeder: true, der: false },
    });
    await release('/feeders/f1', 'der1', 'der2');
  },
);

it('a stop for an offline gateway is not confirmed, and raises an alarm', async () => {
  const { items } = await live.api.ok<OrderAnswer>('PUT', '/ders/der3/stop');
  expect(items).toMatchObject([{ mode: 'stop', stop: { confirmed: false } }]);
  await eventually(async () =>
    expect(await live.alarm('stop-not-confirmed', 'der3')).toContain('offline'),
  );
  await release('/ders/der3');
  await eventually(async () =>
    expect(await live.alarm('stop-not-confirmed', 'der3')).toBeUndefined(),
  );
});

it('a person at the gateway stops it with no network, and only they can release it', async () => {
  const at = (...args: string[]) => sunkeel([...args, '--state-dir', live.stateDir('der2')]);
  await live.processes.get('centre')!.stop();
  expect(await at('stop', '--reason', 'smoke')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('der2 is stopped'),
  });
  await Promise.all([live.startGateway('der2'), live.startCentre()]);
  await eventually(async () =>
    expect(await live.alarm('stopped-at-gateway', 'der2')).toContain('smoke'),
  );
  expect(await live.window('der2')).toMatchObject({
    mode: 'stop',
    stop: { confirmed: true, local: { reason: 'smoke' } },
  });
  expect((await release('/ders/der2')).notice).toContain('stopped at its gateway');
  expect(await states('der2', 2)).toEqual(new Set(['stopped']));

  await live.api.ok('PUT', '/ders/der2/stop');
  await live.reports('der2', { stop: { centre: true } });
  expect((await at('release')).stdout).toContain('stays stopped by the centre');
  await release('/ders/der2', 'der2');
  expect(await sunkeel(['stop', '--state-dir', live.folder])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('No gateway has run'),
  });
});

it('limits changed at the centre reach both gateways, and a copy that is stricter is an alarm', async () => {
  await live.startCentre(({ feeders: [{ zones }] }) => {
    for (const { der } of zones)
      Object.assign(der!, { minSoc: 0.9, rampLimitPercentPerMinute: 20 });
  });
  await live.reports('der1', { limits: { minSoc: 0.9, rampLimitPercentPerMinute: 10 } });
  await live.reports('der2', { limits: { minSoc: 0.9, rampLimitPercentPerMinute: 20 } });
  for (const { setpointKw } of await live.next('der1', 3))
    expect(setpointKw).toBeLessThanOrEqual(0);
  await eventually(async () =>
    expect(await live.alarm('limits-differ', 'der1')).toContain(
      'rampLimitPercentPerMinute is 10, not 20',
    ),
  );
  expect(await live.alarm('limits-differ', 'der2')).toBeUndefined();

  await live.processes.get('centre')!.stop();
  await live.startGateway('der2');
  await live.startCentre();
  await live.reports('der2', { ...SMOOTHING, limits: { minSoc: 0.9 } });
});

it('back in shadow, a gateway is told once to let go, and then nothing is sent', async () => {
  const before = live.commands('der2').length;
  await live.api.ok('PUT', '/feeders/f1/mode', { mode: 'shadow', rampOut: false });
  await live.reports('der2', { state: 'monitoring', setpointKw: null });
  const sent = live
    .commands('der2')
    .slice(before)
    .filter(({ letGo }) => letGo);
  // It may be sent again before its answer is in.
  expect(new Set(sent.map(({ id, renewal, letGo }) => `${id} ${renewal} ${letGo}`))).toEqual(
    new Set([`${sent[0].id} 0 now`]),
  );

  const count = live.commands('der2').length;
  await Promise.all([live.startGateway('der2'), live.startCentre()]);
  await live.reports('der2', { state: 'monitoring' });
  expect(await states('der2', 3)).toEqual(new Set(['monitoring']));
  expect(live.commands('der2')).toHaveLength(count);
});
