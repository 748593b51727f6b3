import { expect, it } from 'vitest';
import { placeSite, readFeeder } from '@sunkeel/feeder';
import { runStudy } from './closed-loop.js';
import { zoneTable } from './report/figure-table.js';
import { summarise } from './summary.js';
import { scenarioOf } from './testing/scenario.js';

/** 200 kW of PV raise the far bus by 2.6 %, or 3 V on its controls. The bank changes it little. */
function studyOf(control: string, irradiance: number[], utcOffsetMinutes = 0) {
  const text = `new circuit.c basekv=12.47 bus1=s r1=0 x1=0.01 r0=0 x0=0.01
    new line.l s b r1=20 r0=20 x1=1 x0=1 c1=0 c0=0
    new capacitor.c b kvar=30
    new capcontrol.c line.l 2 c ${control}`;
  const model = readFeeder('main.dss', (name) => ({ name, text }));
  const site = placeSite(model, { zones: [{ id: 'z1', line: 'l' }] });
  const feeder = { name: 'main.dss', site, metered: true };
  return summarise(
    runStudy(scenarioOf([irradiance], { policy: 'none', feeder, utcOffsetMinutes })),
  );
}

const spells = (...parts: [seconds: number, irradiance: number][]) =>
  parts.flatMap(([seconds, value]) => Array<number>(seconds).fill(value));

it('a study counts the capacitor operations that outlast the delay, and shows them', () => {
  const sun = spells([60, 0], [20, 1000], [100, 0], [100, 1000], [100, 0], [100, 1000]);
  const summary = studyOf('type=voltage on=121 off=122 delay=40 delayoff=40 deadtime=0', sun);
  expect(summary.feeder).toMatchObject({ capacitorOperations: 3, capacitors: { c: 3 } });
  expect(zoneTable(summary).rows.at(-1)).toMatchObject({
    label: 'Capacitor operations',
    cells: ['-', '3'],
  });
});

it.each([
  [-300, 1],
  [0, 0],
])(
  "a capacitor that closes at 07:03 follows the site's clock, %d minutes from UTC",
  (offset, count) => {
    const { feeder } = studyOf('type=time on=7.05 off=20', spells([400, 0]), offset);
    expect(feeder?.capacitorOperations).toBe(count);
  },
);
