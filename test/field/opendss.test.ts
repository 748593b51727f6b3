// Every model here comes with OpenDSS's own solution, from DSS C-API 0.14.5.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { solveFeeder } from '@sunkeel/feeder';
import { loadFeeder } from '../../apps/cli/src/twin/dss-files.js';
import { fieldFile } from '../support/field-data.js';

const FEEDERS = fieldFile('../samples/feeders');
const INVERTERS = join(FEEDERS, 'invcontrol');
const CASES = fieldFile('../samples/cases/opendss');
/** OpenDSS opens an overloaded device. The twin warns instead. */
const TRIPPING = ['fuse_blows', 'relay_trips'];

const scriptsIn = (folder: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith('.dss'))
    .map((name) => basename(name, '.dss'));

const jsonOf = (reference: string) => JSON.parse(readFileSync(`${reference}.json`, 'utf8'));

/** Solves a script, and gives its largest differences from `reference`.csv and .json. */
function compare(script: string, reference: string) {
  const solution = solveFeeder(loadFeeder(script, () => {}));
  const ours = new Map(solution.voltages.map((each) => [`${each.bus} ${each.phase}`, each]));
  const rows = readFileSync(`${reference}.csv`, 'utf8').trim().split('\n').slice(1);
  const live = rows.map((row) => row.split(',')).filter((row) => Number(row[4]) > 0);
  const worst = { pu: 0, angleDeg: 0 };
  for (const [bus, phase, pu, angleDeg] of live) {
    const found = ours.get(`${bus} ${phase}`);
    if (!found) throw new Error(`No voltage at ${bus} ${phase}`);
    const turn = Math.abs(found.angleDeg - Number(angleDeg));
    if (pu !== '') worst.pu = Math.max(worst.pu, Math.abs(found.pu - Number(pu)));
    worst.angleDeg = Math.max(worst.angleDeg, Math.min(turn, 360 - turn));
  }
  const known = jsonOf(reference);
  expect(ours.size).toBe(live.length);
  expect(solution.taps).toEqual(known.taps);
  expect(solution.capacitors ?? {}).toEqual(known.capacitors);
  const sourceKva = Math.hypot(known.sourceKw, known.sourceKvar);
  const [power, losses] = [
    Math.hypot(solution.sourceKw - known.sourceKw, solution.sourceKvar - known.sourceKvar),
    Math.abs(solution.lossesKw - known.lossesKw),
  ].map((kva) => kva / sourceKva);
  return { ...worst, power, losses };
}

function expectAgreement(differences: ReturnType<typeof compare>) {
  expect(differences.pu).toBeLessThan(1e-4);
  expect(differences.angleDeg).toBeLessThan(0.01);
  expect(differences.power).toBeLessThan(1e-4);
  expect(differences.losses).toBeLessThan(1e-4);
}

it.each(readdirSync(FEEDERS).filter((name) => name !== 'invcontrol'))(
  'the feeder %s solves as in OpenDSS',
  (name) => {
    const reference = join(FEEDERS, name, 'reference');
    const differences = compare(join(FEEDERS, name, jsonOf(reference).master), reference);
    console.log(name, differences);
    expectAgreement(differences);
  },
);

it.each(scriptsIn(CASES).filter((name) => !TRIPPING.includes(name)))(
  'the case %s solves as in OpenDSS',
  (name) => expectAgreement(compare(join(CASES, `${name}.dss`), join(CASES, name))),
);

it.each(TRIPPING)('the case %s warns that OpenDSS would open its device', (name) => {
  const warnings: string[] = [];
  loadFeeder(join(CASES, `${name}.dss`), (text) => warnings.push(text));
  expect(warnings).toEqual([expect.stringContaining('OpenDSS would open it')]);
});

// OpenDSS stops short of the curve, by up to 0.025 of the vars and 0.01 of the watts.
it.each(scriptsIn(INVERTERS))('the inverter of %s rests where it does in OpenDSS', (name) => {
  const differences = compare(join(INVERTERS, `${name}.dss`), join(INVERTERS, 'reference', name));
  console.log(name, differences);
  expect(differences.pu).toBeLessThan(1e-3);
  expect(differences.angleDeg).toBeLessThan(0.01);
});
