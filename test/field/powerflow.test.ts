import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import type { Solution } from '@sunkeel/feeder';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const TAPS = 'reg1a=7 reg2a=-1 reg3a=0 reg3c=-1 reg4a=8 reg4b=1 reg4c=5'.split(' ');
const BUSES = { rg1: '150r', rg2: '9r', rg3: '25r', rg4: '160r', xf1: '61s' };

it.each([
  ['IEEE123Master.dss', TAPS.flatMap((tap) => ['--tap', tap])],
  ['IEEE123Switches.dss', ['--tap', ...TAPS]],
  ['Run_IEEE123Bus.DSS', []],
])("%s gives IEEE's published solution", async (file, taps) => {
  const run = await sunkeel(['powerflow', fieldFile('ieee123', file), ...taps, '--json']);
  expect(run.stderr).toBe('');
  const { sourceKw, sourceKvar, lossesKw, voltages }: Solution = JSON.parse(run.stdout);
  const rows = readFileSync(fieldFile('ieee123', 'published_voltages.csv'), 'utf8')
    .toLowerCase()
    .trim()
    .split('\n')
    .slice(1)
    .map((row) => row.split(','))
    .filter(([node]) => node !== '610');
  const worst = { pu: 0, angleDeg: 0 };
  for (const [node, phase, pu, angleDeg] of rows) {
    const bus = BUSES[node as keyof typeof BUSES] ?? node;
    const found = voltages.find((each) => each.bus === bus && each.phase === phase);
    expect(found, `${node} ${phase}`).toBeDefined();
    worst.pu = Math.max(worst.pu, Math.abs(found!.pu - Number(pu)));
    worst.angleDeg = Math.max(worst.angleDeg, Math.abs(found!.angleDeg - Number(angleDeg)));
  }
  console.log(file, { ...worst, sourceKw, sourceKvar, lossesKw });
  expect(rows.length).toBeGreaterThan(260);
  expect(worst.pu).toBeLessThan(0.002);
  expect(worst.angleDeg).toBeLessThan(0.15);
  expect(Math.abs(sourceKw / 3620.498 - 1)).toBeLessThan(0.002);
  expect(Math.abs(lossesKw / 95.611 - 1)).toBeLessThan(0.01);
});
