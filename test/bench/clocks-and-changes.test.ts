import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import {
  type FeederView,
  isoTime,
  type ServiceHealth,
  type ZoneSampleMessage,
} from '@sunkeel/contracts';
import { freePort } from '@sunkeel/platform';
import { makeCertificate } from '../support/certificate.js';
import { decidedThrough } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { LiveSite } from '../support/live-site.js';

const live = new LiveSite();
const HOUR_MS = 3_600_000;

it.each([
  ['400 days', 400 * 24 * HOUR_MS],
  ['an hour', HOUR_MS],
  ['minus an hour', -HOUR_MS],
])(
  "the centre's clock steps by %s and back: that is alarmed, and nothing is lost or closed early",
  async (_, stepMs) => {
    const fromMs = Date.now();
    live.clocks.centre.step(stepMs);
    const seconds = Math.abs(stepMs) / 1000;
    await eventually(async () =>
      expect(await live.alarm('centre-clock', 'pdc')).toContain(`stepped ${seconds} s`),
    );
    await eventually(async () => expect((await live.api.send('GET', '/health')).status).toBe(503));
    await live.api.ok('PUT', '/feeders/f1/stop');
    await live.reports('der1', { state: 'stopped' });
    await sleep(12_000);

    live.clocks.centre.step(0);
    const correctedMs = Date.now();
    await sleep(200);
    await live.api.ok('DELETE', '/feeders/f1/stop');
    await live.reports('der1', { state: 'leased' });
    // With no event, the detector reports on each tenth second.
    await decidedThrough(live.api, correctedMs - 10_000);
    console.log(`Control was back ${Date.now() - correctedMs} ms after the correction`);
    expect(Date.now() - correctedMs).toBeLessThan(10_000);
    await decidedThrough(live.api, correctedMs);

    const samples = await live.api.all<ZoneSampleMessage>(
      `/feeders/f1/zones/z1/power?order=asc&from=${isoTime(fromMs)}`,
    );
    expect(samples.filter(({ pKw }) => pKw === null)).toEqual([]);
    expect(samples.length).toBeGreaterThanOrEqual(Math.floor((correctedMs - fromMs) / 1000) - 1);
    const [{ latestSampleAt, decidedThrough: decided }] =
      await live.api.all<FeederView>('/feeders');
    expect(Math.max(Date.parse(latestSampleAt!), Date.parse(decided!))).toBeLessThan(Date.now());
    await eventually(async () => expect(await live.alarm('centre-clock', 'pdc')).toBeUndefined());
    await eventually(async () => expect((await live.api.send('GET', '/health')).status).toBe(200));
  },
);

it.each([
  [5000, /[45] s ahead/],
  [-5000, /[56] s behind/],
])(
  "a gateway's clock that is out by %d ms raises an alarm with the offset",
  async (offsetMs, text) => {
    live.clocks.der1.step(offsetMs);
    await eventually(async () => expect(await live.alarm('gateway-clock', 'der1')).toMatch(text));
    expect(await live.alarm('gateway-clock', 'der2')).toBeUndefined();
    live.clocks.der1.step(0);
    await eventually(async () => expect(await live.alarm('gateway-clock', 'der1')).toBeUndefined());
  },
);

it('a second centre with its own broker refuses to start on the same database', async () => {
  const second = live.up();
  await second.prints(/Another Sunkeel is using the database/);
  await eventually(() => expect(second.child.exitCode).toBe(2));
});

const healthPort = await freePort();

function gatewayWith(url: string) {
  return live.startGateway('der1', { SUNKEEL_MQTT_URL: url, SUNKEEL_HEALTH_PORT: `${healthPort}` });
}

async function failingChecks() {
  const { checks } = (await (
    await fetch(`http://127.0.0.1:${healthPort}/health`)
  ).json()) as ServiceHealth;
  return checks.flatMap(({ name, ok }) => (ok ? [] : name)).sort();
}

it("a gateway with another DER's account says so, and not that it is connected each second", async () => {
  await live.processes.get('der2')!.stop('SIGKILL');
  const gateway = await gatewayWith(live.brokerUrl('der2'));
  await gateway.prints(/has the account \\"der2\\"/);
  await sleep(8000);
  expect(gateway.output.match(/connected to the broker/g)!.length).toBeLessThanOrEqual(3);
  expect(await failingChecks()).toEqual(['account', 'broker']);
});

it('a gateway that dials a TLS port without TLS says so once', async () => {
  const { certFile, keyFile } = await makeCertificate(live.folder);
  const server = createServer({ cert: readFileSync(certFile), key: readFileSync(keyFile) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const gateway = await gatewayWith(`mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`);
  await gateway.prints(/mqtts:/);
  await sleep(12_000);
  expect(gateway.output.match(/.*mqtts:.*/g)).toHaveLength(1);
  expect(await failingChecks()).toEqual(['broker']);
});
