// The IEEE 123-node cases read the field data, and are skipped without it.
import { describe, expect, it } from 'vitest';
import { playScenario, Twin } from '@sunkeel/feeder';
import { twinSiteOf } from '../../apps/cli/src/twin/twin-site.js';
import { fieldFile } from '../support/field-data.js';

function cpuMs(work: () => unknown) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function ieee123() {
  try {
    return fieldFile('ieee123', 'IEEE123Master.dss');
  } catch {
    return null;
  }
}

describe.each([
  ['the built-in feeder', undefined],
  ['IEEE 123', ieee123()],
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
