import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { connectAsync, type MqttClient } from 'mqtt';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { commandMessageSchema } from '@sunkeel/contracts';
import { freePorts } from '@sunkeel/platform';
import { expectAccountsKeptApart } from '../support/broker-rules.js';
import { makeCertificate } from '../support/certificate.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { localProgram } from '../support/compose/servers.js';
import { eventually } from '../support/eventually.js';
import { codeBlocks } from '../support/manual.js';

const folder = scratchFolder();
let stack: Deployment;
let passwords: Record<string, string>;

beforeAll(async () => {
  stack = await Deployment.create(folder);
  const account = async (name: string) =>
    (await sunkeel(['account', 'add', name], { cwd: folder })).stdout.trim();
  const { MQTT_PASSWORD, DER1_MQTT_PASSWORD, DER2_MQTT_PASSWORD } = stack.secrets;
  passwords = {
    sunkeel: MQTT_PASSWORD,
    der1: DER1_MQTT_PASSWORD,
    der2: DER2_MQTT_PASSWORD,
    scada: await account('scada'),
    watch: await account('watch'),
  };
  await stack.startServers();
});
afterAll(() => stack.stop());

/** A second broker, with the manual's certificate and the TLS listener, until the test ends. */
async function startTlsBroker() {
  const secrets = join(folder, 'secrets');
  const certificate = await makeCertificate(secrets);
  const [port, tlsPort] = await freePorts(2);
  const listener = readFileSync(join(folder, 'infra/mosquitto/tls.conf'), 'utf8');
  writeFileSync(
    join(secrets, 'tls.conf'),
    listener.replace('8883', `${tlsPort} 127.0.0.1`).replaceAll('/mosquitto/secrets', secrets),
  );
  const broker = localProgram({
    name: 'mosquitto',
    service: stack.services.mosquitto,
    folder,
    port,
  });
  await broker.start();
  onTestFinished(broker.stop);
  return { ...certificate, port, tlsPort };
}

it('keeps each account to its own topics, also on the TLS listener', async () => {
  const { ca, tlsPort } = await startTlsBroker();

  await expectAccountsKeptApart({ url: `mqtt://127.0.0.1:${stack.ports.mosquitto}`, passwords });
  await expectAccountsKeptApart({
    url: `mqtts://127.0.0.1:${tlsPort}`,
    passwords,
    options: { ca },
  });
});

it('holds 3,000 connections, and gives a newcomer the retained status of each', async () => {
  const [port] = await freePorts(1);
  const broker = localProgram({
    name: 'mosquitto',
    service: stack.services.mosquitto,
    folder,
    port,
  });
  const clients: MqttClient[] = [];
  onTestFinished(async () => {
    for (const client of clients) client.end(true);
    await broker.stop();
  });
  await broker.start();
  const connect = async () => {
    const url = `mqtt://sunkeel:${passwords.sunkeel}@127.0.0.1:${port}`;
    const client = await connectAsync(url, { reconnectPeriod: 0 }, false);
    clients.push(client);
    return client;
  };
  const topics = Array.from({ length: 3000 }, (_, n) => `sunkeel/v1/der/roof-${n}/status`);
  // In batches, since the broker lets only 100 connections wait to be accepted.
  for (let first = 0; first < topics.length; first += 50) {
    await Promise.all(
      topics.slice(first, first + 50).map(async (topic) => {
        await (await connect()).publishAsync(topic, '{"online":true}', { qos: 1, retain: true });
      }),
    );
  }

  const newcomer = await connect();
  const heard = new Set<string>();
  newcomer.on('message', (topic) => heard.add(topic));
  await newcomer.subscribeAsync('sunkeel/v1/der/+/status', { qos: 1 });

  await eventually(() => expect(heard.size).toBe(3000));
});

it("works as the guide for other makers' gateways says, without TLS and with it", async () => {
  const { port, tlsPort, caFile } = await startTlsBroker();
  stack.extraEnvironment = {
    SUNKEEL_MQTT_URL: `mqtt://sunkeel:${passwords.sunkeel}@127.0.0.1:${port}`,
  };
  const services = ['api', 'controller', 'estimator'];
  await Promise.all(services.map((name) => stack.start(name)));
  for (const name of services) await stack.processes.get(name)!.prints(/connected to the broker/);

  for (const [n, listener] of [{ PORT: `${port}` }, { PORT: `${tlsPort}`, CA: caFile }].entries()) {
    const [der, zone] = [`der${n + 1}`, `z${n + 1}`];
    await stack.api.ok('PUT', `/ders/${der}/manual`, { windowSeconds: 90, durationSeconds: 600 });
    const script = codeBlocks('docs/mqtt.md').join('').replaceAll('der1', der).replace('z2', zone);
    const env = {
      PATH: process.env.PATH,
      HOST: '127.0.0.1',
      PASSWORD: passwords[der],
      SCADA_PASSWORD: passwords.scada,
      ...listener,
    };
    await promisify(execFile)('bash', ['-euo', 'pipefail', '-c', script], { env, timeout: 60_000 });

    await eventually(async () => {
      expect((await stack.api.all('/windows'))[n]).toMatchObject({
        command: { status: 'applied', windowSeconds: 90 },
        gateway: { online: true, telemetry: { batteryKw: -14 } },
      });
      expect(await stack.api.all('/grid-alarms')).toContainEqual(
        expect.objectContaining({ zone, source: 'recloser 4' }),
      );
    });
  }
  const [example] = codeBlocks('docs/mqtt.md', 'json');
  expect(commandMessageSchema.safeParse(JSON.parse(example)).error).toBeUndefined();
});
