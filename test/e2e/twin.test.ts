import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { brokenCloud, START_MS } from '../../libs/study/src/testing/scenario.js';
import { ROOT, scratchFolder, sunkeel } from '../support/cli.js';
import { startDemo } from '../support/demo.js';
import { eventually } from '../support/eventually.js';

const folder = scratchFolder();
const run = (...args: string[]) => sunkeel(args, { cwd: folder });
const write = (name: string, text: string) => writeFileSync(join(folder, name), text);

mkdirSync(join(folder, 'Parts'));
write(
  'Parts/Lines.DSS',
  'new line.trunk s a r1=2 x1=3\r\nnew line.spur a.2 b.2 phases=1 r1=8 x1=8',
);
write(
  'bare.dss',
  `new circuit.mine basekv=12.47 bus1=s\nredirect parts\\lines.dss
  new load.a bus1=a kw=500\nnew load.b phases=1 bus1=b.2 kv=7.2 kw=80`,
);
write(
  'solar.dss',
  `compile bare.dss\nnew pvsystem.p phases=1 bus1=b.2 kv=7.2 pmpp=150 kva=160
  new storage.s phases=1 bus1=b.2 kv=7.2 kwrated=120 kwhrated=90`,
);
write('cable.dss', 'compile bare.dss\nnew line.x\u001bc s a cncables=[k k k]');
write(
  'controls.dss',
  `compile bare.dss\nnew line.parallel s a r1=2 x1=3\nnew capacitor.c a kvar=300 states=0
  new capcontrol.c line.trunk 1 c kvar on=100 off=-200
  new transformer.r buses=[a r]\nnew regcontrol.r r 2 maxtapchange=0 tapnum=3`,
);
const rows = brokenCloud(1800, 1)[0].map(
  (value, k) => `${new Date(START_MS + 1000 * k).toISOString()},${value}`,
);
write('day.csv', `time,sun\n${rows.join('\n')}`);
const STUDY = ['--irradiance', 'day.csv', '--out', 'study', '--json'];

it('powerflow follows Windows paths and prints the public shape', async () => {
  const solution = JSON.parse((await run('powerflow', 'bare.dss', '--json')).stdout);
  expect(Object.keys(solution)).toEqual(['sourceKw', 'sourceKvar', 'lossesKw', 'voltages']);
  expect(solution.sourceKw - solution.lossesKw).toBeCloseTo(580, 1);
  expect(solution.voltages.at(-1)).toEqual({
    bus: 'b',
    phase: 'b',
    pu: expect.closeTo(0.97, 1),
    angleDeg: expect.closeTo(-120, -1),
  });
});

it('powerflow solves a loop, and gives the taps and the capacitors', async () => {
  const solution = JSON.parse((await run('powerflow', 'controls.dss', '--json')).stdout);
  expect(solution).toMatchObject({ taps: { r: 3 }, capacitors: { c: [1] } });
  expect((await run('powerflow', 'controls.dss')).stdout).toMatch(/Taps +r=3\nBanks +c closed/);
});

it.each([
  [['powerflow', 'bare.dss', '--tap', 'reg=1'], 'no regulator "reg"'],
  [['powerflow', 'bare.dss', '--tap', 'reg'], 'as in reg1a=7'],
  [['powerflow', 'cable.dss'], 'line.x\ufffdc: cncables='],
  [['powerflow', 'missing.dss'], 'no such file'],
  [['simulate', '--feeder', 'bare.dss', ...STUDY], 'need --site FILE'],
  [
    ['simulate', '--site', join(ROOT, 'infra/sites/twin/ieee123.yaml'), ...STUDY],
    '72 and 76 (line 7)',
  ],
])('%j is refused with its cause', async (args, cause) => {
  expect(await run(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
});

it("compare uses a feeder's own PV and storage, and smoothing calms its voltage", async () => {
  const { policies } = JSON.parse((await run('compare', '--feeder', 'solar.dss', ...STUDY)).stdout);
  const [adaptive, none] = [policies[0], policies.at(-1)];
  expect(adaptive.zones.z1.der).toMatchObject({ pvKw: 150, batteryKw: 120, batteryKwh: 90 });
  expect(adaptive.total.rampsFound).toBeGreaterThan(0);
  expect(adaptive.feeder.largestSwingPercent).toBeLessThan(none.feeder.largestSwingPercent / 2);
  expect(readFileSync(join(folder, 'study/report.html'), 'utf8')).toContain('Tap operations');
});

it.each(['events', 'oscillation', 'batteries'])('inspect reads the example "%s"', async (name) => {
  await run('scenario', join(ROOT, `infra/sites/twin/${name}.yaml`), '--out', name);
  const truth = JSON.parse(readFileSync(join(folder, name, 'truth.json'), 'utf8'));
  expect(
    JSON.parse((await run('inspect', `${name}/recording.c37`, '--json')).stdout),
  ).toMatchObject({
    start: truth.start,
    rateHz: truth.framesPerSecond,
    rows: truth.seconds * truth.framesPerSecond,
  });
});

it("a PMU's own file shows its dropout and its clock", async () => {
  write(
    'faults.yaml',
    `seconds: 10\ndisturbances:
  - { kind: dropout, atSeconds: 2, seconds: 3, pmu: pmu1 }
  - { kind: clock, atSeconds: 9, pmu: pmu1, offsetSeconds: 60 }`,
  );
  await run('scenario', 'faults.yaml', '--out', 'faults');
  const { stdout } = await run('decode', 'faults/pmus/pmu1.c37', '--json');
  const frames = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const seconds = [60, 180].map((k) => (Date.parse(frames[k].time) - START_MS) / 1000);
  expect([frames.length, ...seconds]).toEqual([210, 5, 69]);
  expect(frames[180].pmus[0].stat & 0x2000).toBe(0x2000);
});

it("the demo closes its loop on a user's feeder, with a PMU that bounds no zone", async () => {
  write('live.yaml', 'seconds: 60\nsky: clouds\npmus: [{ id: head, line: trunk }]');
  const twin = ['--feeder', join(folder, 'solar.dss'), '--scenario', join(folder, 'live.yaml')];
  const { demo, api } = await startDemo(join(folder, 'data'), twin);
  try {
    await eventually(async () => {
      expect(await api.all('/events')).toContainEqual(expect.objectContaining({ cause: 'der' }));
      expect(await api.all('/commands')).toContainEqual(
        expect.objectContaining({ status: 'applied' }),
      );
    }, 90_000);
  } finally {
    await demo.stop();
  }
});
