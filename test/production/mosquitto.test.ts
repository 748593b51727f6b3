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
import { ROOT, scratchFolder, sunkeel } from '../support/cli.js';
import { Deployment } from '../support/compose/deployment.js';
import { localProgram } from '../support/compose/servers.js';
import { eventually } from '../support/eventually.js';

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

it('keeps each account to its own topics, also on the TLS listener', async () => {
  const secrets = join(folder, 'secrets');
  const { ca } = await makeCertificate(secrets);
  const [port, tlsPort] = await freePorts(2);
  const listener = readFileSync(join(folder, 'infra/mosquitto/tls.conf'), 'utf8');
  writeFileSync(
    join(secrets, 'tls.conf'),
    listener.replace('8883', `${tlsPort} 127.0.0.1`).replaceAll('/mosquitto/secrets', secrets),
  );
  const second = localProgram({
    name: 'mosquitto',
    service: stack.services.mosquitto,
    folder,
    port,
  });
  await second.start();
  onTestFinished(second.stop);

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

it("works as the guide for other makers' gateways says", async () => {
  const guide = readFileSync(join(ROOT, 'docs/mqtt.md'), 'utf8');
  const blocks = (language: string) =>
    [...guide.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(
      ([, text]) => text,
    );
  const services = ['api', 'controller', 'estimator'];
  await Promise.all(services.map((name) => stack.start(name)));
  for (const name of services) await stack.processes.get(name)!.prints(/connected to the broker/);
  await stack.api.ok('PUT', '/ders/der1/manual', { windowSeconds: 90, durationSeconds: 600 });

  const env = {
    PATH: process.env.PATH,
    HOST: '127.0.0.1',
    PORT: String(stack.ports.mosquitto),
    PASSWORD: passwords.der1,
    SCADA_PASSWORD: passwords.scada,
  };
  await promisify(execFile)('bash', ['-euo', 'pipefail', '-c', blocks('sh').join('')], {
    env,
    timeout: 60_000,
  });

  await eventually(async () => {
    const [der1] = await stack.api.all('/windows');
    expect(der1).toMatchObject({
      command: { status: 'applied', windowSeconds: 90 },
      gateway: { online: true, telemetry: { batteryKw: -14 } },
    });
    expect(await stack.api.all('/grid-alarms')).toMatchObject([
      { zone: 'z2', source: 'recloser 4' },
    ]);
  });
  expect(commandMessageSchema.safeParse(JSON.parse(blocks('json')[0])).error).toBeUndefined();
});
