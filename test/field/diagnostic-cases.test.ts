// Small made-up inputs with known answers, kept beside the field data.
import { expect, it } from 'vitest';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const analyze = (file: string, method: string, ...flags: string[]) =>
  sunkeel([
    'analyze',
    fieldFile('../samples/cases/diagnostics', file),
    '--method',
    method,
    ...flags,
  ]);

async function findingsIn(file: string, method: string, ...flags: string[]) {
  return JSON.parse((await analyze(file, method, '--json', ...flags)).stdout).findings;
}

const mode = (hz: number, percent: number) => ({
  frequencyHz: expect.closeTo(hz, 2),
  dampingRatio: expect.closeTo(percent / 100, 2.3),
});
const at = (seconds: number) => ({ startSeconds: expect.closeTo(seconds, 0) });

it.for([
  ['barely-damped.csv', 'ringdown', [{ ...mode(0.25, 0.8), ...at(35), severity: 'critical' }]],
  ['growing.csv', 'ringdown', [{ ...mode(0.6, -1), instability: 'growing' }]],
  ['growing.csv', 'oscillation', [{ ...mode(0.6, -1), instability: 'growing' }]],
  ['growing-short.csv', 'ringdown', [mode(0.65, -1.2), mode(1.1, 8)]],
  ['told-twice-clean.csv', 'ringdown', [{ ...mode(0.7, 5), ...at(20) }]],
  ['told-twice-clean.csv', 'transients', [{ ...mode(0.7, 5), ...at(20) }]],
  ['told-twice-120fps.csv', 'ringdown', [{ ...mode(0.6, 5), ...at(35) }]],
  ['well-damped.csv', 'ringdown', [mode(1.2, 25)]],
  [
    'resonant-forced.csv',
    'oscillation',
    [{ frequencyHz: expect.closeTo(0.38), amplitude: expect.closeTo(12, -0.3) }],
  ],
  [
    'second-source.csv',
    'oscillation',
    [
      { frequencyHz: expect.closeTo(0.6), channel: 'A P', harmonics: [1] },
      { frequencyHz: expect.closeTo(1.19), channel: 'B P', harmonics: [1] },
    ],
  ],
  [
    'generator-trip.csv',
    'transients',
    [{ ...at(50), size: expect.closeTo(-0.09), settledHz: expect.closeTo(59.93) }],
  ],
] as const)('reads %s by %s', async ([file, method, expected]) => {
  expect(await findingsIn(file, method)).toMatchObject(expected);
});

it('finds the two main modes of seven', async () => {
  expect(await findingsIn('many-modes.csv', 'ringdown')).toEqual(
    expect.arrayContaining(
      [mode(0.3, 9), mode(0.43, 6)].map((each) => expect.objectContaining(each)),
    ),
  );
});

it('reports each mode of one event in twelve channels once', async () => {
  const findings = await findingsIn('one-event-many-channels.csv', 'ringdown');

  const modes = [
    mode(0.3, 9),
    mode(0.43, 6),
    mode(0.58, 7),
    mode(0.76, 7),
    mode(0.95, 6),
    mode(1.2, 7),
  ];
  expect(findings.sort((a, b) => a.frequencyHz - b.frequencyHz)).toMatchObject(
    modes.map((each) => ({ ...each, ...at(35) })),
  );
});

it('names the source that is not the strongest', async () => {
  const [{ energyFlow }] = await findingsIn('source-not-strongest.csv', 'oscillation');

  const signs = energyFlow.map(({ terminal, share }) => [terminal, Math.sign(share)]);
  expect(Object.fromEntries(signs)).toEqual({ G1: 1, G2: -1, G3: -1 });
});

it('says that the window is too short for slow hunting, and finds it with the window it names', async () => {
  const slow = ['slow-hunting.csv', 'oscillation', '--set', 'minHz=0.02'] as const;

  const [longer] = /windowSeconds=\d+/.exec((await analyze(...slow)).stderr)!;

  expect(await findingsIn(...slow, '--set', longer)).toMatchObject([
    { frequencyHz: expect.closeTo(0.04, 3), amplitude: expect.closeTo(30, 0) },
  ]);
});

it('lists a line of 1 V in 230 kV only when asked', async () => {
  const [usual, all] = await Promise.all(
    [[], ['--all']].map((flags) => analyze('faint-line.csv', 'oscillation', ...flags)),
  );

  expect(usual.stdout).toMatch(/warning .* at 0\.7 Hz[^]*1 negligible finding/);
  expect(usual.stdout).not.toContain('at 8 Hz');
  expect(all.stdout).toMatch(/negligible .* at 8 Hz/);
});

it('reads quoted names that hold spaces', async () => {
  const { stdout } = await analyze('quoted-header.txt', 'oscillation', '--json');

  expect(JSON.parse(stdout).channels).toHaveLength(2);
});
