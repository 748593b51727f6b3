import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { folderMaker } from '../../libs/recordings/src/testing/files.js';
import { sunkeel } from '../support/cli.js';

const saveAll = folderMaker();
const SHARES = [0.8, 0.8, 0.2, 0.2, 0.8, 0.8];
/** Of a 200 kW plant: five minutes, and the last row's one second. */
const KWH = (200 * (2.8 * 60 + 0.8)) / 3600;
const table = (header: string, cells: (share: number) => unknown, day = 10) => [
  `time,${header}`,
  ...SHARES.map((share, minute) => `2024-06-${day}T12:0${minute}:00Z,${cells(share)}`),
];

async function study(files: Record<string, string[]>, ...args: string[]) {
  const cwd = saveAll(files);
  const outcome = await sunkeel([...args, '--out', 'out'], { cwd });
  const read = (name: string) => readFileSync(join(cwd, 'out', name), 'utf8');
  return { ...outcome, read, summary: () => JSON.parse(read('summary.json')) };
}

it('names the column, and warns of coarse rows, in the terminal, the report and the summary', async () => {
  const files = {
    'a.csv': table('Air Temperature,Global Horizontal', (share) => [20, 1000 * share]),
  };
  const { stdout, stderr, read } = await study(files, 'compare', '--irradiance', 'a.csv');
  for (const text of [stdout + stderr, read('report.html'), read('summary.json')]) {
    expect(text).toContain('Global Horizontal');
    expect(text).toMatch(/60 s apart.*can undersize the battery/);
  }
});

it('takes PV power as given, with no lag, and a rating from its peak', async () => {
  const files = { 'a.csv': table('GHI,PV (W)', (share) => [500, 5000 * share]) };
  const { summary, stderr } = await study(files, 'simulate', '--pv-power', 'a.csv');
  expect(summary().zones).toMatchObject({
    z1: {
      sensor: 'PV',
      der: { pvKw: 4 },
      pvLagSeconds: 0,
      ramps: 2,
      pvKwh: expect.closeTo(KWH / 40, 2),
    },
  });
  expect(stderr).toMatch(/taken to be 4 kW.*--pv-kw/);
});

it('scales measured power only when told to, and refuses a rating that it exceeds', async () => {
  const files = { 'a.csv': table('PV (kW)', (share) => 5 * share) };
  const run = (...flags: string[]) => study(files, 'simulate', '--irradiance', 'a.csv', ...flags);
  const [scaled, small, large] = await Promise.all([
    run('--pv-kw', '200', '--measured-pv-kw', '5'),
    run('--pv-kw', '200'),
    run('--pv-kw', '1'),
  ]);
  expect(scaled.summary().total.pvKwh).toBeCloseTo(KWH, 2);
  expect(small.summary().warnings).toContainEqual(
    expect.stringMatching(/peaks at 4 kW.*too small/),
  );
  expect(large).toMatchObject({ status: 2, stderr: expect.stringContaining('--measured-pv-kw') });
});

it('makes a zone of each file, and lags only the one of irradiance', async () => {
  const files = {
    'a.csv': table('GHI', (share) => 1000 * share),
    'b.csv': table('PV (pu)', String),
  };
  const { summary } = await study(
    files,
    'simulate',
    '--irradiance',
    'a.csv',
    '--irradiance',
    'b.csv',
  );
  expect(summary().zones).toMatchObject({
    z1: { sensor: 'GHI', pvLagSeconds: 5 },
    z2: { sensor: 'PV', pvLagSeconds: 0, pvKwh: expect.closeTo(KWH, 2) },
  });
});

it('runs a folder day by day, and lists the days that decide the size', async () => {
  const files = {
    'data/1.csv': table('GHI', (share) => 500 + 300 * share, 10),
    'data/2.csv': table('GHI', (share) => 1000 * share, 11),
    'data/3.csv': table('GHI', () => 700, 14),
  };
  const { stdout, stderr, read } = await study(
    files,
    'compare',
    '--irradiance',
    'data',
    '--plant',
    'ideal',
  );
  for (const text of [stdout, read('report.html')]) {
    expect(text).toMatch(/days that decide[^]*2024-06-11[^]*2024-06-10[^]*2024-06-14/);
  }
  expect(stderr).toContain('Day 5 of 5');
  // Each row stands for a minute, but for the study's last.
  expect(read('none/trace.csv').trimEnd().split('\n')).toHaveLength(1 + 360 + 360 + 301);
});

it('refuses a row a day', async () => {
  const files = {
    'a.csv': ['time,PV yield (kWh)', '2024-06-01,9', '2024-06-02,7', '2024-06-03,8'],
  };
  const outcome = await study(files, 'simulate', '--irradiance', 'a.csv');
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('24 hours apart') });
});
