import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder, sunkeel } from '../support/cli.js';

const scratch = scratchFolder();

function folderWith(name: string, site?: string | Buffer) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  if (site !== undefined) writeFileSync(join(cwd, 'site.yaml'), site);
  return { cwd };
}

describe('init', () => {
  it('writes a valid site in shadow, and fresh secrets that it neither prints nor replaces', async () => {
    const [one, two] = [folderWith('one'), folderWith('two')];
    const [{ stdout }] = await Promise.all([sunkeel(['init'], one), sunkeel(['init'], two)]);
    const secretsIn = ({ cwd }: typeof one) =>
      readFileSync(join(cwd, '.env'), 'utf8').match(/(?<==)\w{48}$/gm)!;
    const secrets = secretsIn(one);

    expect(new Set([...secrets, ...secretsIn(two)]).size).toBe(14);
    expect(statSync(join(one.cwd, '.env')).mode & 0o077).toBe(0);
    const shown = stdout + readFileSync(join(one.cwd, 'secrets/broker-accounts'), 'utf8');
    expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);
    expect(await sunkeel(['check', 'site.yaml'], one)).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('mode shadow'),
    });
    expect(await sunkeel(['init'], one)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('exist already'),
    });
    expect(secretsIn(one)).toEqual(secrets);
    const [, schema] = /^# yaml-language-server: \$schema=(.*)/.exec(
      readFileSync(join(one.cwd, 'site.yaml'), 'utf8'),
    )!;
    expect(JSON.parse(readFileSync(new URL(schema), 'utf8')).required).toEqual(['feeders']);
  });

  it('says where the password of an account that it made is, until that is replaced', async () => {
    const place = folderWith('accounts');
    const add = (...flags: string[]) => sunkeel(['account', 'add', 'der1', ...flags], place);

    expect((await sunkeel(['init'], place)).stdout).toContain('der1, der2, der3');
    expect(await add()).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/DER1_MQTT_PASSWORD in \.env.*cuts off/),
    });
    await add('--replace');
    expect((await add()).stderr).toMatch(/"der1" exists\. --replace/);
  });
});

const WRONG = `
pmus:
  - { id: p1, host: 127.0.0.1, port: 70000, idcode: 1 }
feeders:
  - id: f1
    polcy: paper
    detection: { reportingSeconds: 7 }
    zones:
      - id: z1
        lines: [{ pmu: p2, voltage: [V], current: [I] }]
        der: { id: d1, pvKw: lots, batteryKw: 1, batteryKwh: 1 }
      - id: z1
        meter: m1
        der: { id: sunkeel, pvKw: 1, batteryKw: 1 }
`;

describe('a wrong configuration', () => {
  it.each([
    ['check', 'site.yaml'],
    ['up', '--config', 'site.yaml'],
    ['serve', 'pdc'],
  ])('stops %s with every error, its path and its line', async (...args) => {
    const { status, stderr } = await sunkeel(args, folderWith(args[0], WRONG));

    expect(status).toBe(2);
    expect(
      [...stderr.matchAll(/^ {2}(\S+): .* \(line (\d+)\)$/gm)].map(
        ([, path, line]) => `${line} ${path}`,
      ),
    ).toEqual([
      '3 pmus[0].port',
      '6 feeders[0].polcy',
      '7 feeders[0].detection.intervalSeconds',
      '10 feeders[0].zones[0].lines[0].pmu',
      '11 feeders[0].zones[0].der.pvKw',
      '12 feeders[0].zones[1].id',
      '14 feeders[0].zones[1].der.batteryKwh',
      '14 feeders[0].zones[1].der.id',
    ]);
  });

  it.each([
    ['empty', '# nothing\n', 'is empty'],
    ['twice', 'feeders: []\nfeeders: []\n', 'line 2: Map keys must be unique'],
    ['tab', 'feeders:\n  - id: f1\n\tzones: []\n', 'line 3: is indented with a tab'],
    ['list', '- 1\n', 'must be a set of keys and values'],
    ['latin', Buffer.from('topicPrefix: \xe9\n', 'latin1'), 'line 1: is not UTF-8'],
    ['escape', '"a\\e[2Jb": 1\n', '\n  a\ufffd[2Jb: is not a known key'],
    ['absent', undefined, 'there is no such file'],
  ])('names the cause: %s', async (name, text, cause) => {
    expect(await sunkeel(['check', 'site.yaml'], folderWith(name, text))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(cause),
    });
  });
});

const METERED =
  'feeders:\r\n- id: f1\r\n  zones:\r\n  - {id: z1, meter: m1, der: {id: d1, pvKw: 5, batteryKw: 5, batteryKwh: 2.5}}\r\n';

it('reads a site file that Windows saved as UTF-16', async () => {
  const { stdout } = await sunkeel(
    ['check', 'site.yaml', '--json'],
    folderWith('utf16', Buffer.from(`\uFEFF${METERED}`, 'utf16le')),
  );

  expect(JSON.parse(stdout).feeders[0].zones[0].der.batteryKwh).toBe(2.5);
});

it('stops a service whose environment is wrong or incomplete, and does not repeat the secret', async () => {
  const place = folderWith('environment', METERED);
  const wrong = await sunkeel(['serve', 'api'], {
    ...place,
    env: { SUNKEEL_MQTT_URL: 'http://a:hush@127.0.0.1', SUNKEEL_HTTP_PORT: 'x' },
  });
  const incomplete = await sunkeel(['serve', 'detector'], place);

  expect(wrong).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/SUNKEEL_MQTT_URL[^]*SUNKEEL_HTTP_PORT/),
  });
  expect(wrong.stderr).not.toContain('hush');
  expect(incomplete).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/SUNKEEL_\w+_URL: is not set/),
  });
});
