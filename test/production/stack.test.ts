import { setTimeout as sleep } from 'node:timers/promises';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { CommandView, FeederView, WindowView, ZoneSampleMessage } from '@sunkeel/contracts';
import { scratchFolder } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { expectSmoothing } from '../support/smoothing.js';

/** BullMQ's workers wait this long for a job before they ask again. */
const DRAIN_DELAY_MS = 5000;

const folder = scratchFolder();
let stack: Deployment;

beforeAll(async () => {
  stack = await Deployment.create(folder);
  stack.extraEnvironment = {
    SUNKEEL_CLOCK_SPEED: '10',
    SUNKEEL_CLOCK_ORIGIN: new Date().toISOString(),
  };
  await stack.startServers();
  await stack.startServices();
});
afterAll(() => stack.stop());

async function catchesUp() {
  const [{ latestSampleAt }] = await stack.api.all<FeederView>('/feeders');
  await decidedThrough(stack.api, Date.parse(latestSampleAt!) + 10_000);
  await stack.healthy();
}

function expectGateways(expected: object) {
  return eventually(async () =>
    expect(await stack.api.all<WindowView>('/windows')).toMatchObject([
      expected,
      expected,
      expected,
    ]),
  );
}

it('runs the loop as separate processes on Postgres, Redis and Mosquitto', async () => {
  await stack.healthy();
  await eventually(async () => {
    const applied = await stack.api.all<CommandView>('/commands?status=applied');
    const caused = applied.filter(({ events }) => events.length > 0);
    expect(new Set(caused.map(({ der }) => der))).toEqual(new Set(['der1', 'der2', 'der3']));
    expectSmoothing(
      await stack.api.all<ZoneSampleMessage>('/feeders/demo/zones/z2/power?order=asc&limit=1000'),
    );
  }, 150_000);

  for (const [name, port] of [...stack.healthPorts].filter(([each]) => each !== 'simulator')) {
    await eventually(async () =>
      expect((await fetch(`http://127.0.0.1:${port}/health`)).status, name).toBe(200),
    );
  }
});

it('has a Redis that appends to a file and never evicts', async () => {
  const redis = new Redis(stack.environmentOf('detector').SUNKEEL_REDIS_URL);
  const settings = await Promise.all(
    ['appendonly', 'maxmemory-policy'].map((key) => redis.config('GET', key)),
  );
  redis.disconnect();

  expect(settings).toEqual([
    ['appendonly', 'yes'],
    ['maxmemory-policy', 'noeviction'],
  ]);
});

it('says so while Redis is away, still obeys a stop, and recovers from Postgres when it is back empty', async () => {
  await stack.servers.redis.stop();
  await stack.api.ok('PUT', '/feeders/demo/stop');
  await expectGateways({ gateway: { telemetry: { state: 'stopped', batteryKw: 0 } } });
  await eventually(async () =>
    expect((await stack.api.send('GET', '/health')).body.services).toContainEqual({
      service: 'estimator',
      ok: false,
      failing: ['estimate queue'],
    }),
  );
  await sleep(DRAIN_DELAY_MS);
  stack.servers.redis.loseData();
  await stack.servers.redis.start();

  await catchesUp();
  await stack.api.ok('DELETE', '/feeders/demo/stop');
});

it('lets the gateways fall back while the broker is away, and picks them up after', async () => {
  await expectGateways({ gateway: { telemetry: { state: 'leased' } } });
  const gateway = stack.processes.get('gateway-der1')!;
  gateway.output = '';
  await stack.servers.mosquitto.stop();
  await gateway.prints(/the state is fallback/);
  await stack.servers.mosquitto.start();

  await stack.api.ok('PUT', '/feeders/demo/manual', { windowSeconds: 77, durationSeconds: 3600 });
  await expectGateways({
    command: { status: 'applied' },
    gateway: { telemetry: { state: 'leased', windowSeconds: 77 } },
  });
  await catchesUp();
});

it('stops cleanly on SIGTERM, and has logged no secret', async () => {
  const statuses = await stack.stopServices();

  expect(statuses).toEqual(Object.fromEntries(stack.own.map((name) => [name, 0])));
  const { IMAGE_TAG: _, ...secrets } = stack.secrets;
  expect(Object.values(secrets).filter((secret) => stack.logs.includes(secret))).toEqual([]);
});
