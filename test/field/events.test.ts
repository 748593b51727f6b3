import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { METHOD_SETTINGS } from '@sunkeel/contracts';
import { analyzeRecording, methodOf } from '@sunkeel/diagnostics';
import { openRecording } from '@sunkeel/recordings';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const folder = fieldFile('pmu', 'lbnl-sags');
const clips = readdirSync(folder).filter((name) => name.endsWith('.csv'));

/** Where a phase first lies 4 % under its first row, after all were within 2.5 %. */
function dipsOf(file: string) {
  const [header, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const columns = [...header.keys()].filter((n) => /^L\d-Mag/.test(header[n]));
  const starts: number[] = [];
  let isDown = false;
  for (const [n, row] of rows.entries()) {
    const lowest = Math.min(...columns.map((k) => Number(row[k]) / Number(rows[0][k])));
    if (!isDown && lowest < 0.96) starts.push(n / 120);
    isDown = lowest < (isDown ? 0.975 : 0.96);
  }
  return starts;
}

function expectDips(findings: { kind: string; startSeconds: number }[], file: string) {
  const dips = dipsOf(file);
  expect(
    findings.map(({ kind }) => kind),
    file,
  ).toEqual(dips.map(() => 'sag'));
  for (const [n, start] of dips.entries()) {
    expect(Math.abs(findings[n].startSeconds - start), file).toBeLessThan(0.02);
  }
}

it.for(['every channel', 'the voltages alone'])(
  "finds each dip of LBNL's clips once, from %s",
  async (which) => {
    expect(clips).toHaveLength(57);
    for (const file of clips.map((name) => fieldFile('pmu', 'lbnl-sags', name))) {
      const recording = await openRecording(file, {});
      const suited = methodOf('events').choose(recording.channels) as typeof recording.channels;
      const channels = suited.filter(
        ({ quantity }) => which === 'every channel' || quantity === 'voltage',
      );
      const settings = METHOD_SETTINGS.events.parse({});
      const analysis = { method: 'events', settings, channels, rateHz: recording.rateHz! } as const;
      expectDips(await analyzeRecording(analysis, recording.batches(channels)), file);
    }
  },
);

it('does so from the command, with no flags', async () => {
  const file = fieldFile('pmu', 'lbnl-sags', '2018-04-17T031556_FG.csv');
  const { stdout } = await sunkeel(['analyze', file, '--method', 'events', '--json']);
  expect(dipsOf(file)).toHaveLength(3);
  expectDips(JSON.parse(stdout).findings, file);
});

it("finds the current step of a utility's export", async () => {
  const { stdout } = await sunkeel([
    'analyze',
    fieldFile('pmu', 'oge-2010.csv'),
    '--method',
    'events',
    '--json',
  ]);
  expect(JSON.parse(stdout).findings).toContainEqual(
    expect.objectContaining({ startSeconds: expect.closeTo(120.43, 1) }),
  );
});
