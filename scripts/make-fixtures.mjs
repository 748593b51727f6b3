// Fills test/fixtures/releases/<this version>/ from a run of the site.yaml in that folder, whose
// feeder is "demo". It needs a build, pg_dump, and an empty database in SUNKEEL_DATABASE_URL.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { exportsOf } from './dist-exports.mjs';

const [SPEED, START] = [30, '2024-07-17T14:00:00Z'];
const [API_PORT, MQTT_PORT] = ['24780', '24783'];
const LISTS = [
  ...['events', 'intervals', 'commands', 'audit', 'alarms', 'grid-alarms', 'findings', 'violations']
    .concat('feeders/demo/zones/z1/power')
    .map((name) => `/${name}?order=asc&limit=1000`),
  '/tokens',
];
const THINNING = `
  DELETE FROM findings WHERE id NOT IN (SELECT id FROM findings ORDER BY id LIMIT 3);
  DELETE FROM phasor_blocks WHERE second < (SELECT max(second) - 10 FROM phasor_blocks);
  TRUNCATE bullmq.event`;

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const fixtures = resolve('test/fixtures/releases', version);
const program = resolve('dist/apps/cli/src/main.js');
const database = process.env.SUNKEEL_DATABASE_URL;
const cwd = mkdtempSync(join(tmpdir(), 'sunkeel-'));
cpSync(join(fixtures, 'site.yaml'), join(cwd, 'site.yaml'));
const origin = Date.now();
const env = {
  ...process.env,
  SUNKEEL_STATE_DIR: 'state',
  SUNKEEL_LOG_LEVEL: 'warn',
  SUNKEEL_CLOCK_SPEED: String(SPEED),
  SUNKEEL_CLOCK_START: START,
  SUNKEEL_CLOCK_ORIGIN: new Date(origin).toISOString(),
};
const feederTime = () => new Date(Date.parse(START) + (Date.now() - origin) * SPEED).toISOString();
const feederMinutes = (minutes) => sleep((minutes * 60_000) / SPEED);
const sunkeel = (...args) => execFileSync('node', [program, ...args], { cwd, env }).toString();
const token = sunkeel('token', 'create', 'fixture', '--role', 'admin').trim();
const start = (args, own = {}) =>
  spawn('node', [program, ...args], { cwd, env: { ...env, ...own }, stdio: 'inherit' });
const stop = (child) => child.kill() && once(child, 'close');
const save = (name, text) => writeFileSync(join(fixtures, `${name}.gz`), gzipSync(text));

async function ask(method, path, body) {
  const response = await fetch(`http://127.0.0.1:${API_PORT}/api/v1${path}`, {
    method,
    headers: {
      authorization: `Bearer ${token}`,
      ...(body && { 'content-type': 'application/json' }),
    },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${method} ${path}: ${await response.text()}`);
  return response.json();
}

async function everyItem(path, cursor = '') {
  const { items, next } = await ask('GET', path + cursor);
  return next ? [...items, ...(await everyItem(path, `&cursor=${next}`))] : items;
}

save('exports.json', JSON.stringify(await exportsOf(resolve('dist'))));

const running = ['der1', 'der2', 'der3'].map((der) =>
  start(['serve', 'gateway', '--der', der], {
    SUNKEEL_MQTT_URL: `mqtt://${der}:${sunkeel('account', 'add', der).trim()}@127.0.0.1:${MQTT_PORT}`,
  }),
);
running.push(
  start(['serve', 'simulator']),
  start(['up', '--port', API_PORT, '--mqtt-port', MQTT_PORT]),
);
try {
  // While the feeder is stopped, the clouds break its limit.
  await feederMinutes(20);
  await ask('PUT', '/feeders/demo/stop');
  await feederMinutes(10);
  await ask('DELETE', '/feeders/demo/stop');
  // Samples are packed after an hour.
  await feederMinutes(55);
  const [source, time] = ['recloser 4', feederTime()];
  await ask('POST', '/grid-alarms', { feeder: 'demo', source, start: time, end: time });
  await ask('PUT', '/ders/der2/manual', { windowSeconds: 300, durationSeconds: 86_400 });
  await ask('PUT', '/ders/der1/stop', { reason: 'Crew on site' });
  sunkeel('stop', '--der', 'der1', '--reason', 'Cabinet open');
  await sleep(10_000);
  await Promise.all(running.splice(0).map(stop));
  cpSync(join(cwd, 'state'), fixtures, {
    recursive: true,
    filter: (path) => !/der[23]/.test(path),
  });

  execFileSync('psql', [database, '-v', 'ON_ERROR_STOP=1', '-c', THINNING]);
  const dump = execFileSync('pg_dump', [database, '--no-owner', '--rows-per-insert', '500'], {
    maxBuffer: 1 << 28,
  });
  // Lines that begin with a backslash are for psql alone.
  save('database.sql', dump.toString().replace(/^\\.*\n/gm, ''));

  // The api alone changes nothing, so it answers as a restored dump does.
  const at = feederTime();
  const alone = { SUNKEEL_HTTP_PORT: API_PORT, SUNKEEL_MQTT_URL: `mqtt://127.0.0.1:${MQTT_PORT}` };
  running.push(start(['serve', 'api'], alone));
  await sleep(8000);
  const answers = {};
  for (const path of LISTS) answers[path] = await everyItem(path);
  save('answers.json', JSON.stringify({ token, at, answers }));
  for (const name of ['openapi.json', 'asyncapi.json'])
    save(name, JSON.stringify(await ask('GET', `/${name}`)));
} finally {
  await Promise.all(running.map(stop));
  rmSync(cwd, { recursive: true });
}
