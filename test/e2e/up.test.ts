import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { freePorts } from '@sunkeel/platform';
import { runningPostgresUrl } from '@sunkeel/embedded';
import { referenceSite } from '../../apps/simulator/src/index.js';
import { Api } from '../support/api.js';
import { expectAccountsKeptApart } from '../support/broker-rules.js';
import { makeCertificate } from '../support/certificate.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { Running } from '../support/process.js';

const cwd = scratchFolder();
let secrets: Record<string, string>;
let simulator: Running;

async function up(env = {}) {
  const centre = Running.sunkeel(
    ['up', '--config', 'site.yaml', '--port', '0', '--mqtt-port', '0'],
    { cwd, env },
  );
  onTestFinished(async () => void (await centre.stop()));
  return {
    centre,
    broker: await centre.prints(/Broker +(\S+)/),
    url: await centre.prints(/running at (\S+)/),
  };
}

const printed = async (...args: string[]) => (await sunkeel(args, { cwd })).stdout.trim();

beforeAll(async () => {
  const ports = await freePorts(6);
  const site = referenceSite({
    feederId: 'f1',
    policy: 'adaptive',
    host: '127.0.0.1',
    pmuPorts: ports.slice(0, 3),
    modbusPorts: ports.slice(3),
  });
  writeFileSync(join(cwd, 'site.yaml'), stringify(site));
  await sunkeel(['init'], { cwd });
  secrets = parseEnv(readFileSync(join(cwd, '.env'), 'utf8')) as Record<string, string>;
  simulator = Running.sunkeel(['serve', 'simulator'], { cwd });
});
afterAll(() => simulator.stop());

it('runs a site in real time, with tokens made and revoked on the command line', async () => {
  const { centre, url } = await up();
  const admin = new Api(url, secrets.SUNKEEL_ADMIN_TOKEN);
  await eventually(async () =>
    expect(await admin.all('/feeders/f1/zones/z2/power')).toContainEqual(
      expect.objectContaining({ quality: 'good' }),
    ),
  );
  expect(await admin.all('/pmus')).toHaveLength(3);

  const viewer = admin.as(await printed('token', 'create', 'wall-screen'));
  expect(await viewer.ok('GET', '/me')).toEqual({ name: 'wall-screen', role: 'viewer' });
  // Another folder has no database of its own, and names this one in its .env.
  const elsewhere = join(cwd, 'elsewhere');
  const databaseUrl = await runningPostgresUrl(join(cwd, '.sunkeel/data'));
  mkdirSync(elsewhere);
  writeFileSync(join(elsewhere, '.env'), `SUNKEEL_DATABASE_URL=${databaseUrl}\n`);
  await sunkeel(['token', 'revoke', 'wall-screen'], { cwd: elsewhere });
  expect((await viewer.send('GET', '/me')).status).toBe(401);

  expect(await centre.stop()).toBe(0);
  expect(existsSync(join(cwd, '.sunkeel/data/postgres/postmaster.pid'))).toBe(false);
  expect(
    [...Object.values(secrets), viewer.token!].filter((secret) => centre.output.includes(secret)),
  ).toEqual([]);
  expect(await printed('token', 'list')).toMatch(/wall-screen +viewer .* revoked/);
});

it('over TLS keeps each account to its topics, and reaches a gateway that has only the broker', async () => {
  const { certFile, keyFile, caFile, ca } = await makeCertificate(cwd);
  const passwords = {
    sunkeel: secrets.MQTT_PASSWORD,
    der1: secrets.DER1_MQTT_PASSWORD,
    der2: await printed('account', 'add', 'der2', '--replace'),
    scada: await printed('account', 'add', 'scada'),
    watch: await printed('account', 'add', 'watch'),
  };
  const { broker } = await up({ SUNKEEL_TLS_CERT_FILE: certFile, SUNKEEL_TLS_KEY_FILE: keyFile });
  expect(broker).toMatch(/^mqtts:/);
  await expectAccountsKeptApart({ url: broker, passwords, options: { ca } });

  const env = { SUNKEEL_MQTT_URL: broker.replace('://', `://der1:${passwords.der1}@`) };
  const [trusting, wary] = [{ ...env, SUNKEEL_MQTT_CA_FILE: caFile }, env].map((each) =>
    Running.sunkeel(['serve', 'gateway', '--der', 'der1'], { cwd, env: each }),
  );
  onTestFinished(async () => void (await Promise.all([trusting.stop(), wary.stop()])));
  await trusting.prints(/connected to the broker/);
  await wary.prints(/unable to verify the first certificate/);
  await sunkeel(['account', 'remove', 'der1'], { cwd });
  await trusting.prints(/Not authorized. Check the account/);
  expect(trusting.output + wary.output).not.toContain(passwords.der1);
});
