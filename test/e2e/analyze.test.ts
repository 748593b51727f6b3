import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '@sunkeel/feeder';
import { pulse, ring, sampled, tone, white } from '../../libs/diagnostics/src/testing/signals.js';
import { scratchFolder, sunkeel } from '../support/cli.js';

const folder = scratchFolder();
const file = join(folder, 'pmu.csv');
const random = new Random(1);
const power = sampled(100, 50, () => 300, white(random), tone(1.4, 3, 20, 80));
const volts = sampled(100, 50, () => 7200, white(random), pulse(-30, 30), ring(2.5, 0.04, 60, 60));
const rows = [...power].map(
  (kw, n) => `${new Date(1.7e12 + n * 20).toISOString()},${kw},${volts[n]},0\n`,
);
writeFileSync(file, `time,P </script><b> (kW),Voltage (V),Status\n${rows.join('')}`);

const analyze = (...flags: string[]) => sunkeel(['analyze', file, '--method', ...flags]);

it('prints findings as JSON, from all suitable channels', async () => {
  const { status, stdout } = await analyze('oscillation', '--json');

  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    channels: ['P </script><b>', 'Voltage'],
    findings: [
      {
        kind: 'oscillation',
        channel: 'P </script><b>',
        startSeconds: expect.closeTo(20, -0.5),
        endSeconds: expect.closeTo(80, -0.5),
        frequencyHz: expect.closeTo(1.4),
        harmonics: [1],
        unit: 'kW',
      },
    ],
  });
});

it('fits a marked span of one channel, in seconds from the first row', async () => {
  const { stdout } = await analyze(
    'ringdown',
    '--channel',
    'voltage',
    '--from',
    '60.2',
    '--to',
    '66',
    '--json',
  );

  expect(JSON.parse(stdout).findings).toMatchObject([
    {
      startSeconds: 60.2,
      start: '2023-11-14T22:14:20.200Z',
      frequencyHz: expect.closeTo(2.5, 1),
      dampingRatio: expect.closeTo(0.04),
    },
  ]);
});

it('prints a table, and writes a report in which names stay text', async () => {
  const report = join(folder, 'out', 'report.html');

  const { stdout } = await analyze('transients', '--report', report);

  expect(stdout).toMatch(
    /30\.00 .* Voltage +Step down by (29|30)[.\d]* V\.\n60\.0\d .* Damped transient at 2\.5 Hz/,
  );
  expect(stdout).toContain('2 findings in 2 channels');
  expect(readFileSync(report, 'utf8')).toContain('id="finding-1"');
  expect(readFileSync(report, 'utf8')).not.toContain('<b>');
});

it.for([
  [['tides'], 'Allowed choices are oscillation'],
  [['ringdown', '--channel', 'I'], 'has no channel "I"'],
  [['ringdown', '--from', '9', '--to', '3'], '--to must be later'],
  [['ringdown', '--from', '500'], 'it ends at 99.980 s'],
  [['ringdown', '--set', 'modes=2'], 'it has threshold, fitSeconds, maxModes'],
  [['oscillation', '--set', 'windowSeconds=1'], 'windowSeconds'],
  [['oscillation', '--to', '1', '--report', file], 'the recording itself'],
] as [string[], string][])('refuses bad usage, case %#', async ([flags, message]) => {
  expect(await analyze(...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
