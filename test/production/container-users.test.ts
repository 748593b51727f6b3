import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '@sunkeel/platform';
import { makeCertificate } from '../support/certificate.js';
import { ROOT, scratchFolder, sunkeel } from '../support/cli.js';
import { checkOut } from '../support/compose/compose-file.js';
import { Deployment } from '../support/compose/deployment.js';
import { layOutImage } from '../support/compose/image.js';
import { localProgram } from '../support/compose/servers.js';
import { eventually } from '../support/eventually.js';
import { Running } from '../support/process.js';

/** As the images' own Dockerfiles make them. */
const USERS = {
  node: { uid: 1000, gid: 1000 },
  mosquitto: { uid: 1883, gid: 1883 },
  redis: { uid: 999, gid: 1000 },
  prometheus: { uid: 65_534, gid: 65_534 },
};

/** It takes root, and a Node and packages that other users can reach. */
const canSwitchUser =
  process.getuid?.() === 0 &&
  spawnSync('test', ['-x', process.execPath, '-a', '-r', join(ROOT, 'node_modules')], USERS.node)
    .status === 0;

const folder = scratchFolder();
const cwd = { cwd: folder };
const app = join(folder, 'app');
const program = join(app, 'dist/apps/cli/src/main.js');
let stack: Deployment;

async function startServer(name: 'mosquitto' | 'redis') {
  const setup = { name, service: stack.services[name], folder, port: stack.ports[name] };
  const server = localProgram(setup, USERS[name]);
  onTestFinished(server.stop);
  await server.start();
  return server;
}

/** Runs the commands that `check` advises, and gives their number. */
async function followAdvice() {
  const { stderr } = await sunkeel(['check', 'site.yaml'], cwd);
  const commands = [...stderr.matchAll(/run: (.*)/g)];
  for (const [, command] of commands) execSync(command.replaceAll('sudo ', ''), cwd);
  return commands.length;
}

describe.runIf(canSwitchUser)("under the containers' user ids, from umask 027", () => {
  beforeAll(async () => {
    stack = await Deployment.create(folder);
    mkdirSync(join(folder, 'volumes/state'), { recursive: true });
    chownSync(join(folder, 'volumes/state'), USERS.node.uid, USERS.node.gid);
    // A container does not pass through the folders above a mount.
    for (const path of ['.', 'infra', 'volumes']) chmodSync(join(folder, path), 0o755);
    layOutImage(app);
  });

  it('Redis starts, Prometheus reads its files, and .env stays private', async () => {
    await startServer('redis');
    const config = join(folder, 'infra/prometheus/prometheus.yml');
    expect(spawnSync('promtool', ['check', 'config', config], USERS.prometheus).status).toBe(0);
    expect(spawnSync('cat', [join(folder, '.env')], USERS.node).status).toBe(1);
    expect(await followAdvice()).toBe(0);
  });

  it('a gateway starts from the image, and `release` reaches it', async () => {
    await startServer('mosquitto');
    const env = { ...stack.environmentOf('gateway-der1'), SUNKEEL_HEALTH_PORT: '' };
    const options = { ...USERS.node, cwd: app, env };
    const { command } = stack.services['gateway-der1'];
    const gateway = new Running(process.execPath, [program, ...command!], options);
    onTestFinished(async () => void (await gateway.stop()));
    await gateway.prints(/connected to the broker/);

    const release = execFileSync(process.execPath, [program, 'release'], options);
    expect(String(release)).toBe('der1 was not stopped here.\n');
  });

  it("the image has the inverters' profiles", () => {
    writeFileSync(join(app, 'own.yaml'), 'extends: victron-ess\n');
    chmodSync(join(app, 'own.yaml'), 0o644);
    const options = { ...USERS.node, cwd: app };
    expect(
      String(execFileSync(process.execPath, [program, 'check', 'own.yaml'], options)),
    ).toContain('is a valid profile');
  });

  it('Mosquitto takes up an added and a removed account at SIGHUP', async () => {
    const broker = await startServer('mosquitto');
    const added = await sunkeel(['account', 'add', 'roof-7'], cwd);
    expect(added.stderr).toContain('docker compose exec mosquitto kill -HUP 1');
    broker.reload();
    const url = stack.brokerUrl('roof-7', added.stdout.trim());
    const client = await eventually(() => connectAsync(url, { reconnectPeriod: 0 }));
    onTestFinished(() => client.endAsync(true));

    await sunkeel(['account', 'remove', 'roof-7'], cwd);
    broker.reload();
    await eventually(() => expect(client.connected).toBe(false));
  });

  it('`check` tells how to open what an upgrade and new TLS files have closed', async () => {
    const secrets = join(folder, 'secrets');
    const { ca } = await makeCertificate(secrets);
    const tlsPort = await freePort();
    checkOut('infra/mosquitto', join(folder, 'infra/mosquitto'));
    writeFileSync(
      join(secrets, 'tls.conf'),
      readFileSync(join(folder, 'infra/mosquitto/tls.conf'), 'utf8')
        .replace('8883', `${tlsPort} 127.0.0.1`)
        .replaceAll('/mosquitto/secrets', secrets),
    );
    execSync('chmod -R o= secrets site.yaml', cwd);
    await expect(startServer('mosquitto')).rejects.toThrow('Unable to open');

    expect(await followAdvice()).toBe(2);

    await startServer('mosquitto');
    const url = `mqtts://sunkeel:${stack.secrets.MQTT_PASSWORD}@127.0.0.1:${tlsPort}`;
    await (await connectAsync(url, { ca, reconnectPeriod: 0 })).endAsync();
    const forApi = ['site.yaml', 'secrets/tls.crt', 'secrets/tls.key'];
    expect(spawnSync('cat', forApi, { ...cwd, ...USERS.node }).status).toBe(0);
    expect(statSync(join(secrets, 'tls.key')).mode & 0o007).toBe(0);
    expect(await followAdvice()).toBe(0);
  });
});
