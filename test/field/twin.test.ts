import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { zoneFlows } from '@sunkeel/feeder';
import { twinSiteOf } from '../../apps/cli/src/twin/twin-site.js';
import { fieldFile } from '../support/field-data.js';

const IEEE_TAPS = { reg1a: 7, reg2a: -1, reg3a: 0, reg3c: -1, reg4a: 8, reg4b: 1, reg4c: 5 };

// Left to themselves the regulators rest elsewhere in their bands, which moves z1's capacitors.
it.each([
  ["IEEE's taps", IEEE_TAPS, 0.01],
  ['its own taps', {}, 0.03],
])("with %s, the shipped site has the flows of the paper's Table I", (_, taps, kvarShare) => {
  const site = twinSiteOf({ feeder: fieldFile('ieee123', 'IEEE123Master.dss') });
  const known = JSON.parse(readFileSync(fieldFile('ieee123', 'zones.json'), 'utf8'));
  for (const [n, { pKw, qKvar }] of zoneFlows(site, taps).entries()) {
    const { id, loads } = site.zones[n];
    console.log(id, pKw, qKvar);
    expect(loads.length).toBe(known[id].paper.n_loads);
    expect(Math.abs(pKw / known[id].paper.kw - 1)).toBeLessThan(0.01);
    expect(Math.abs(qKvar / known[id].paper.kvar - 1)).toBeLessThan(kvarShare);
  }
});
