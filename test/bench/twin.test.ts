// The cases on IEEE feeders read the field data, and are skipped without it.
import { describe, expect, it } from 'vitest';
import { playScenario, readFeeder, solveFeeder, Twin } from '@sunkeel/feeder';
import { loadFeeder } from '../../apps/cli/src/twin/dss-files.js';
import { twinSiteOf } from '../../apps/cli/src/twin/twin-site.js';
import { fieldFile } from '../support/field-data.js';

function cpuMs(work: () => unknown) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function fieldFileOrNull(...path: string[]) {
  try {
    return fieldFile(...path);
  } catch {
    return null;
  }
}

const ieee8500 = fieldFileOrNull('../samples/feeders/ieee8500/Master.dss');

it.skipIf(ieee8500 === null)('IEEE 8500 loads and solves in under 5 s', () => {
  const ms = cpuMs(() => solveFeeder(loadFeeder(ieee8500!)));
  console.log(`IEEE 8500: ${(ms / 1000).toFixed(2)} s to load and solve`);
  expect(ms).toBeLessThan(5000);
});

it('a mesh of 40 by 40 buses takes under ten times as long as a tree of the same buses', () => {
  const side = 40;
  const feederMs = (meshed: boolean) => {
    const statements = Array.from({ length: side * side }, (_, n) => [
      `new load.l${n} bus1=b${n} kw=1`,
      n % side > 0 ? `new line.x${n} b${n - 1} b${n} length=0.1` : '',
      n >= side && (meshed || n % side === 0) ? `new line.y${n} b${n - side} b${n} length=0.1` : '',
    ]);
    const text = ['new circuit.c basekv=12.47 bus1=b0', ...statements.flat()].join('\n');
    return cpuMs(() => solveFeeder(readFeeder('mesh.dss', (name) => ({ name, text }))));
  };
  const [, tree, mesh] = [false, false, true].map(feederMs);
  console.log(`1,600 buses: ${tree.toFixed(0)} ms as a tree, ${mesh.toFixed(0)} ms as a mesh`);
  expect(mesh / tree).toBeLessThan(10);
});

describe.each([
  ['the built-in feeder', undefined],
  ['IEEE 123', fieldFileOrNull('ieee123', 'IEEE123Master.dss')],
])('%s', (name, feeder) => {
  const site = () => twinSiteOf({ feeder: feeder ?? undefined });

  it.skipIf(feeder === null)('solves in under 0.3 ms after every load has moved', () => {
    const twin = new Twin(site());
    twin.settle();
    const loads = twin.flow.draws.filter(({ shunt }) => shunt.kind === 'load');
    const solves = 5000;
    const ms = cpuMs(() => {
      for (let n = 0; n < solves; n++) {
        for (const load of loads) load.kw = load.shunt.kw * (n % 2 === 0 ? 1.02 : 1);
        twin.flow.solve();
      }
    });
    console.log(`${name}: ${(ms / solves).toFixed(4)} ms a warm solve to 1e-7 pu`);
    expect(ms / solves).toBeLessThan(0.3);
  });

  it.skipIf(feeder === null)('plays two PMUs at 120 frames/s far faster than real time', () => {
    const scenario = { seconds: 900, framesPerSecond: 120 };
    const ms = cpuMs(() => playScenario(site(), scenario, { pmus: ['substation', 'pmu2'] }));
    console.log(`${name}: ${((4 * ms) / 1000).toFixed(1)} s an hour`);
    expect(ms).toBeLessThan(900_000 / 50);
  });
});
