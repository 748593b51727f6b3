// Builds version 0.1 from the repository's history, and runs its programs with this version's.
import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Command } from 'commander';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { AlarmView, CommandView, WindowView } from '@sunkeel/contracts';
import { freePorts } from '@sunkeel/platform';
import { buildProgram } from '../../apps/cli/src/program.js';
import { Api } from '../support/api.js';
import { CLI, ROOT, scratchFolder } from '../support/cli.js';
import { ADMIN_TOKEN } from '../support/demo.js';
import { eventually } from '../support/eventually.js';
import { Running } from '../support/process.js';

const COMMIT = '0397755';
const run = promisify(execFile);

const [checkout, folder] = [scratchFolder(), scratchFolder()];
const PROGRAMS = { old: join(checkout, 'dist/apps/cli/src/main.js'), new: CLI };
type Version = keyof typeof PROGRAMS;

const sunkeel = async (version: Version, ...args: string[]) =>
  (await run(process.execPath, [PROGRAMS[version], ...args], { cwd: folder })).stdout;
const text = (...path: string[]) => readFileSync(join(...path), 'utf8');
/** The command in force is renewed, so the end of its lease moves. */
const withoutLeases = (item: object): object =>
  JSON.parse(JSON.stringify(item, (key, value) => (key === 'expiresAt' ? undefined : value)));

beforeAll(async () => {
  await run('sh', ['-c', `git archive ${COMMIT} | tar -x -C "$0"`, checkout], { cwd: ROOT });
  await run('npm', ['ci', '--prefer-offline', '--no-audit'], { cwd: checkout });
});

it('has every command and flag of 0.1, and asks for no more', async () => {
  const callsOf = (command: Command, above = ''): [string, Command][] =>
    command.commands.flatMap((each) => [
      [above + each.name(), each] as [string, Command],
      ...callsOf(each, `${above}${each.name()} `),
    ]);
  const demands = ({ options, registeredArguments }: Command) => [
    ...options.filter((each) => each.mandatory).map((each) => each.long),
    ...registeredArguments.filter((each) => each.required).map((_, n) => `argument ${n}`),
  ];
  const old = callsOf(
    (await import(join(checkout, 'dist/apps/cli/src/program.js'))).buildProgram(),
  );
  const now = new Map(callsOf(buildProgram()));

  expect(old.length).toBeGreaterThan(15);
  for (const [name, command] of old) {
    const flags = now.get(name)?.options.map(({ long }) => long);
    expect(flags, name).toEqual(expect.arrayContaining(command.options.map(({ long }) => long)));
    expect(demands(command), name).toEqual(expect.arrayContaining(demands(now.get(name)!)));
  }
});

it("exports every function, class and constant of 0.1's libraries", async () => {
  const librariesOf = (root: string): Record<string, string[]> =>
    JSON.parse(text(root, 'tsconfig.base.json')).compilerOptions.paths;
  const exportsOf = async (root: string, name: string) =>
    Object.keys(await import(join(root, 'dist', librariesOf(root)[name][0].replace(/ts$/, 'js'))));

  for (const name of Object.keys(librariesOf(checkout))) {
    const [old, now] = [await exportsOf(checkout, name), await exportsOf(ROOT, name)];
    expect([name, old.filter((each) => !now.includes(each))]).toEqual([name, []]);
  }
});

it("writes 0.1's study again, on the ideal plant", async () => {
  const rows = Array.from({ length: 3600 }, (_, s) => {
    const light = 600 + 350 * Math.sin(s / 40) * Math.sin(s / 310);
    return `${new Date(Date.UTC(2024, 6, 17, 12, 0, s)).toISOString()},${light.toFixed(1)}`;
  });
  writeFileSync(join(folder, 'day.csv'), `time,A\n${rows.join('\n')}\n`);
  const study = ['simulate', '--irradiance', 'day.csv', '--sensors', 'A', '--out'];
  await sunkeel('old', ...study, 'old');
  await sunkeel('new', ...study, 'new', '--plant', 'ideal');

  const [old, now] = ['old', 'new'].map((name) => JSON.parse(text(folder, name, 'summary.json')));
  expect(old.total.events).toBeGreaterThan(10);
  expect(now).toMatchObject(old);
  for (const file of ['trace.csv', 'events.csv', 'decisions.csv']) {
    const [oldRows, newRows] = ['old', 'new'].map((name) =>
      text(folder, name, file).replace(/".*"/g, '').split('\n'),
    );
    // A column may be added at the end. The quoted sentences are for people, and may be reworded.
    const changed = oldRows.filter((row, n) => !`${newRows[n]},`.startsWith(`${row},`));
    expect([newRows.length, changed.slice(0, 3)], file).toEqual([oldRows.length, []]);
  }
});

describe('a site that is upgraded one machine at a time', () => {
  const running = new Map<string, Running>();
  const passwords: Record<string, string> = {};
  const clock = { SUNKEEL_CLOCK_SPEED: '10', SUNKEEL_CLOCK_START: '2024-07-17T16:00:00Z' };
  const stored = new Map<string, object[]>();
  let ports: { api: number; mqtt: number };
  let api: Api;

  async function start(name: string, version: Version, args: string[], env = {}) {
    await running.get(name)?.stop('SIGKILL');
    const options = { cwd: folder, env: { ...clock, ...env } };
    running.set(name, new Running(process.execPath, [PROGRAMS[version], ...args], options));
    await running.get(name)!.prints(/running at|"msg":"started"/);
  }

  const startCentre = (version: Version) =>
    start('centre', version, ['up', '--port', `${ports.api}`, '--mqtt-port', `${ports.mqtt}`], {
      SUNKEEL_ADMIN_TOKEN: ADMIN_TOKEN,
    });

  const startGateway = (version: Version, der: string) =>
    start(der, version, ['serve', 'gateway', '--der', der], {
      SUNKEEL_MQTT_URL: `mqtt://${der}:${passwords[der]}@127.0.0.1:${ports.mqtt}`,
      SUNKEEL_STATE_DIR: `state-${der}`,
    });

  const shows = (der: string, expected: object) =>
    eventually(async () =>
      expect(
        (await api.all<WindowView>('/windows')).find((each) => each.der === der),
      ).toMatchObject(expected),
    );
  const reports = (der: string, telemetry: object) =>
    shows(der, { command: { status: 'applied' }, gateway: { online: true, telemetry } });
  const smooths = (der: string, windowSeconds: number) =>
    reports(der, { state: 'leased', windowSeconds });
  const rests = (der: string) => reports(der, { state: 'stopped', setpointKw: 0 });

  async function obeys(der: string, windowSeconds: number) {
    await api.ok('PUT', `/ders/${der}/manual`, { windowSeconds, durationSeconds: 7200 });
    await smooths(der, windowSeconds);
    await api.ok('PUT', `/ders/${der}/stop`);
    await rests(der);
    await api.ok('DELETE', `/ders/${der}/stop`);
    await smooths(der, windowSeconds);
  }

  beforeAll(async () => {
    const [apiPort, mqtt, ...spare] = await freePorts(8);
    ports = { api: apiPort, mqtt };
    api = new Api(`http://127.0.0.1:${apiPort}`, ADMIN_TOKEN);
    const moved: Record<string, number> = {};
    const site = text(ROOT, 'test/fixtures/releases/0.1.0/site.yaml').replace(
      /(?<=port: )\d+/g,
      (port) => String((moved[port] ??= spare.pop()!)),
    );
    writeFileSync(join(folder, 'site.yaml'), site);
    mkdirSync(join(folder, 'secrets'));
    for (const der of ['der1', 'der2', 'der3'])
      passwords[der] = (await sunkeel('old', 'account', 'add', der)).trim();
    Object.assign(clock, { SUNKEEL_CLOCK_ORIGIN: new Date().toISOString() });
    await startCentre('old');
    await Promise.all([
      start('simulator', 'old', ['serve', 'simulator']),
      startGateway('old', 'der1'),
      startGateway('new', 'der2'),
      startGateway('old', 'der3'),
    ]);
  });
  afterAll(() => Promise.all([...running.values()].map((each) => each.stop('SIGKILL'))));

  it("has this gateway obey 0.1's centre", async () => {
    await obeys('der2', 240);

    const commands = await api.all<CommandView>('/commands?der=der2');
    expect(commands.filter(({ status }) => status === 'refused')).toEqual([]);
  });

  it("has this gateway keep the stop in 0.1's state file", async () => {
    await api.ok('PUT', '/ders/der1/stop');
    await rests('der1');
    await running.get('der1')!.stop();
    await startGateway('new', 'der1');
    await rests('der1');

    const { command } = JSON.parse(text(folder, 'state-der1/gateway-der1.json'));
    expect(command.action).toBe('stop');
  });

  it("opens 0.1's data folder whole", async () => {
    await eventually(async () => expect(await api.all('/events')).not.toEqual([]));
    const token = (await sunkeel('old', 'token', 'create', 'desk', '--role', 'viewer')).trim();
    // What is still open may change, so only what has ended is compared.
    const lists: Record<string, (item: Record<string, unknown>) => boolean> = {
      '/events': (event) => event.end !== null,
      '/commands': (command) => command.status === 'applied',
      '/audit': () => true,
      '/feeders/demo/zones/z1/power': () => true,
    };
    for (const [path, ended] of Object.entries(lists))
      stored.set(
        path,
        (await api.all<Record<string, unknown>>(`${path}?order=asc`))
          .filter(ended)
          .map(withoutLeases),
      );
    expect(await running.get('centre')!.stop()).toBe(0);
    await startCentre('new');

    for (const [path, items] of stored) {
      const now = (await api.as(token).all<object>(`${path}?order=asc`)).map(withoutLeases);
      expect(items, path).not.toEqual([]);
      expect(now, path).toEqual(
        expect.arrayContaining(items.map((item) => expect.objectContaining(item))),
      );
    }
  });

  it('keeps the stop and the manual window that 0.1 stored, until the stop is released', async () => {
    await shows('der1', { mode: 'stop', stop: { confirmed: true } });
    await smooths('der2', 240);
    await api.ok('DELETE', '/ders/der1/stop');
    await obeys('der1', 180);

    const commands = await api.all<CommandView>('/commands?der=der1&order=asc');
    const numbers = commands.map(({ sequence }) => sequence);
    expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
  });

  it("has 0.1's gateway obey this centre", async () => {
    await obeys('der3', 120);

    const active = await api.all<AlarmView>('/alarms?state=active');
    expect(active.filter(({ kind }) => kind !== 'ramp-limit')).toEqual([]);
  });
});
