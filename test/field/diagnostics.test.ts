import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const scratch = scratchFolder();

async function findingsIn(file: string, method: string, ...flags: string[]) {
  const { stdout } = await sunkeel([
    'analyze',
    file.startsWith(scratch) ? file : fieldFile('pmu', file),
    '--method',
    method,
    '--json',
    ...flags,
  ]);
  const { findings } = JSON.parse(stdout);
  expect(findings.length).toBeLessThanOrEqual(12);
  return findings;
}

const near = (findings, hz: number, tolerance: number) =>
  findings.filter(({ frequencyHz }) => Math.abs(frequencyHz - hz) <= tolerance);

it.for([[], ['--channel', 'Sub:2:Ln:2 IM']])(
  "finds ISO New England's forced oscillation, case %#",
  async (flags) => {
    const findings = await findingsIn('isone-case3.csv', 'oscillation', ...flags);

    const [found, ...others] = near(findings, 1.14, 0.02);
    expect([...others, ...near(findings, 2.27, 0.04)]).toEqual([]);
    expect(found.harmonics).toContain(2);
    expect(Math.min(118, found.endSeconds) - Math.max(61, found.startSeconds)).toBeGreaterThan(40);
  },
);

it('finds the steady lines of the utility export, each once despite the gaps', async () => {
  const findings = await findingsIn('oge-2010.csv', 'oscillation');

  expect(near(findings, 4.613, 0.01)).toHaveLength(1);
  expect(near(findings, 4.997, 0.01)).toHaveLength(1);
});

it('finds the step in the utility export', async () => {
  const findings = await findingsIn('oge-2010.csv', 'transients');

  expect(findings).toContainEqual(
    expect.objectContaining({ kind: 'step', startSeconds: expect.closeTo(120.43, 1) }),
  );
});

it("finds the mode of Mostar's step test", async () => {
  const [mode] = await findingsIn(
    'mostar-ringdown.csv',
    'ringdown',
    '--from',
    '7.7',
    '--to',
    '11.4',
  );

  expect(mode.frequencyHz).toBeCloseTo(1.95, 1);
  expect(mode.dampingRatio).toBeGreaterThan(0.1);
  expect(mode.dampingRatio).toBeLessThan(0.15);
});

it("folds ISO New England's faint lines away, and traces the oscillation to a line", async () => {
  const findings = await findingsIn('isone-case3.csv', 'oscillation');

  const notable = findings.filter(({ severity }) => severity !== 'negligible');
  expect(notable).toMatchObject([{ frequencyHz: expect.closeTo(1.14, 1.5) }]);
  expect(Math.abs(notable[0].energyFlow[0].share)).toBe(1);
});

it.for([
  ['case1', [[0.82, '1431-']]],
  [
    'case10',
    [
      [0.614, '6335-'],
      [1.218, '3906-'],
    ],
  ],
] as const)("names the sources in the IEEE-NASPI contest's %s", async ([name, sources]) => {
  const file = join(scratch, `${name}.csv`);
  writeFileSync(file, gunzipSync(readFileSync(fieldFile('pmu', 'contest', `${name}.csv.gz`))));

  const findings = await findingsIn(file, 'oscillation');

  expect(findings).toHaveLength(sources.length);
  for (const [hz, bus] of sources) {
    const [{ energyFlow, summary }] = near(findings, hz, 0.005);
    expect(energyFlow[0]).toEqual({ terminal: expect.stringMatching(`^${bus}`), share: 1 });
    expect(summary).toContain(`at or behind ${bus}`);
  }
});

it("sees ISO New England's oscillation grow before it levels off", async () => {
  expect(await findingsIn('isone-case3.csv', 'ringdown')).toMatchObject([
    { frequencyHz: expect.closeTo(1.14, 1.5), instability: 'growing' },
  ]);
});

it("finds the fault that comes four cycles into a relay's record", async () => {
  const findings = await findingsIn('../../samples/comtrade/wisp/1.cfg', 'transients');

  expect(findings).toMatchObject([{ channel: 'UB RMS', startSeconds: expect.closeTo(0.08, 1.3) }]);
});
