import { expect, it } from 'vitest';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

async function findingsIn(file: string, method: string, ...flags: string[]) {
  const { stdout } = await sunkeel([
    'analyze',
    fieldFile('pmu', file),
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
