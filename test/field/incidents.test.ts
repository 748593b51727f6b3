import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { playScenario } from '@sunkeel/feeder';
import { twinSiteOf } from '../../apps/cli/src/twin/twin-site.js';
import {
  played,
  signalsOf,
  SITE,
  toldOf,
} from '../../libs/diagnostics/src/incidents/testing/twin.js';
import { fieldFile } from '../support/field-data.js';

const MEASURED = ['voltages', 'phasors'] as const;

it('is fooled less than once an hour by a very variable day', () => {
  const file = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
  const [head, ...rows] = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((row) => row.split(','));
  const columns = ['VAR01', 'VAR09', 'VAR17'].map((name) => head.indexOf(name));
  const seconds = 8 * 3600;
  const first = Math.floor((rows.length - seconds) / 2);
  const start = '2024-06-01T12:00:00Z';
  const sky = (ms: number, zone: number) =>
    Number(rows[first + (ms - Date.parse(start)) / 1000][columns[zone]]);
  const options = { sky, pmus: ['pmu1', 'pmu2', 'pmu3'] };
  const recording = playScenario(SITE, { start, seconds, framesPerSecond: 4 }, options);
  const { length } = toldOf(signalsOf(recording, 'phasors'));
  console.log(`Recorded clouds: ${length} false incidents`);
  expect(length).toBeLessThan(8);
});

it('carries over to the IEEE 123-node feeder', () => {
  const site = twinSiteOf({ feeder: fieldFile('ieee123', 'IEEE123Master.dss') });
  const disturbances = [1, 2, 3].map((n) => ({
    kind: 'battery-rate' as const,
    atSeconds: 3400 + 410 * n,
    batteries: [`der${n}`],
    ratePercent: 50,
  }));
  const recording = played({ seconds: 4700, sky: 'clouds', disturbances }, site);
  const [voltages, phasors] = MEASURED.map((measured) =>
    toldOf(signalsOf(recording, measured)).map((each) => `${each.place} ${each.startSeconds}`),
  );
  console.log(
    `IEEE 123, ${recording.truth.length - 3} taps: ${voltages}; with currents ${phasors}`,
  );
  // The first battery's 18 kWh run out 648 s after it starts.
  expect(phasors).toEqual(['pmu1 3810', 'pmu2 4220', 'pmu1 4458', 'pmu3 4630']);
});
