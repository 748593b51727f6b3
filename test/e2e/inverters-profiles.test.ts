import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sunkeel, scratchFolder } from '../support/cli.js';
import { eventually } from '../support/eventually.js';
import { asRtu, gatewayOn, newPlant, serve } from '../support/inverters/bench.js';
import {
  common,
  model,
  type Plant,
  pvInverter,
  readMap,
  readTable,
  refuse,
  signed,
  sunspecMap,
  word,
} from '../support/inverters/registers.js';
import {
  kostal,
  sungrow,
  sunnyIsland,
  type VendorDevice,
  victron,
} from '../support/inverters/vendors.js';
import { Running } from '../support/process.js';

const folder = scratchFolder();
const near = (powerKw: number) => expect.closeTo(powerKw, 1);

function fileWith(name: string, text: string): string {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** A second after the start. By itself the battery would now charge at 2 kW. */
async function driven<Device extends VendorDevice>(
  profile: string,
  build: (plant: Plant) => Device,
  keys: object = {},
) {
  const plant = newPlant();
  const device = build(plant);
  const { at, traffic } = await serve(device.units);
  const pv = await serve(pvInverter(() => 1000 * plant.pvKw));
  const inverters = [
    { profile, ...at, gapMs: 0, ...keys },
    ...(profile.startsWith('sma') ? [{ ...pv.at, role: 'pv' }] : []),
  ];
  const gateway = gatewayOn(plant, { inverters });
  await gateway.second();
  plant.ownKw = -2;
  return { plant, device, traffic, inverters, ...gateway };
}

describe.each<[string, string, (plant: Plant) => VendorDevice, number, object?]>([
  ['Kostal', 'kostal-plenticore', kostal, 30],
  ['Sunny Island', 'sma-sunny-island', sunnyIsland, 30, { watchdogSeconds: 30 }],
  ['Victron', 'victron-ess', victron, 60],
  ['Victron on three phases', 'victron-ess-3-phase', (plant) => victron(plant, 3), 60],
  ['Sungrow', 'sungrow-sh', sungrow, 20],
  ['Sungrow with old firmware', 'sungrow-sh', (plant) => sungrow(plant, true), 20],
])('%s', (_, profile, build, watchdogSeconds, keys) => {
  test('smooths both ways, and lets go when the gateway dies', async () => {
    const { plant, device, second } = await driven(profile, build, keys);
    expect(await second(6)).toMatchObject({ pvKw: 6, batteryKw: near(0), soc: 0.5, fault: null });
    expect(await second(9)).toMatchObject({ pvKw: 9, batteryKw: near(-2.97), fault: null });
    expect(await second(3)).toMatchObject({ pvKw: 3, batteryKw: near(3), fault: null });
    expect(device.batteryKw()).toBeCloseTo(3, 1);
    plant.nowMs += 1000 * watchdogSeconds;
    expect(device.batteryKw()).toBeLessThanOrEqual(0);
  });

  test('holds a steady set-point with few writes, and is handed back at a shutdown', async () => {
    const { plant, device, play, agent, traffic } = await driven(profile, build, keys);
    for (const each of await play(70))
      expect(each).toMatchObject({ batteryKw: near(0), fault: null });
    expect(traffic.writes.length).toBeLessThan(40);
    expect(await agent.park()).toBeNull();
    if (profile.startsWith('kostal')) plant.nowMs += 30_000;
    expect(device.batteryKw()).toBe(-2);
  });
});

test("Victron's mode, which is in flash, is written once and put back as it was found", async () => {
  const { device, play, agent } = await driven('victron-ess', victron);
  await play(20);
  await agent.park();
  expect(device.state).toMatchObject({ mode: 2, modeWrites: 2 });
});

test('a device that refuses every set-point is taken again only once a minute', async () => {
  const { device, play } = await driven('victron-ess', victron);
  const { write } = device.units[227];
  device.units[227].write = () => refuse(3);
  expect((await play(50)).at(-1)!.fault).toContain('refuses its set-point');
  expect(device.state).toMatchObject({ mode: 2, modeWrites: 2 });
  device.units[227].write = write;
  expect((await play(20)).at(-1)).toMatchObject({ fault: null });
});

test('a mode that a crash left behind is not mistaken for the one to put back', async () => {
  const { plant, device, second, inverters } = await driven('victron-ess', victron);
  await second();
  const restarted = gatewayOn(plant, { inverters });
  await restarted.second();
  await restarted.agent.park();
  expect(device.state.mode).toBe(1);
});

test('a Sungrow that has lost its mode gets it again', async () => {
  const { device, play } = await driven('sungrow-sh', sungrow);
  await play(1);
  device.holding[13049] = 0;
  expect((await play(9)).at(-1)).toMatchObject({ batteryKw: 0 });
});

test('a profile without a watchdog reads, and drives only with consent', async () => {
  const { device, second, send, traffic } = await driven('sma-sunny-island', sunnyIsland);
  device.standby = true;
  expect(await second()).toMatchObject({ batteryKw: 0, soc: 0.5 });
  expect(send()).toMatchObject({
    refusal: 'unable',
    detail: expect.stringContaining('no watchdog'),
  });
  expect(traffic.writes).toEqual([]);
  const allowed = await driven('sma-sunny-island', sunnyIsland, { allowNoWatchdog: true });
  expect(await allowed.second()).toMatchObject({ setpointKw: 0, fault: null });
});

test("a user's profile drives a vendor's SunSpec model in percent, and feeds no watchdog over a refusal", async () => {
  const profile = fileWith(
    'vendor.yaml',
    `name: Container
pvWatts:
  - { address: 100, type: uint16, factor: 10 }
  - { unitId: 2, address: 100, type: uint16, factor: -10, absent: 0xFFFF, whenAbsent: zero }
batteryWatts: [{ model: 64201, offset: 130, scaleOffset: 131, type: int16 }]
socPercent: [{ model: 64201, offset: 132, type: uint16 }]
fullScaleWatts: [{ address: 101, type: uint16 }]
set: [{ model: 64201, offset: 4, scaleOffset: 5, type: int16, value: percent }]
keepAlive: [{ model: 64201, offset: 6, type: uint16, function: 6, value: 4 }]
release: []
watchdogSeconds: 4
refreshSeconds: 1
`,
  );
  let [tenths, fed, refusing] = [0, 0, false];
  const build = (plant: Plant): VendorDevice => {
    const vendor = () =>
      model(64_201, 140, { 5: word(-1), 130: word(2 * tenths), 131: 1, 132: 40 });
    const read = (address: number, count: number) =>
      address < 40_000
        ? readTable({ 100: [100 * plant.pvKw, 20_000] }, address, count)
        : readMap(sunspecMap(common('Acme', 'Container', '1'), vendor()), address, count);
    const write = (address: number, [value]: number[]) => {
      if (address === 40_075) fed++;
      else tenths = address === 40_073 && !refusing ? signed(value) : refuse(3);
    };
    const meter = { read: () => [0xffff], write };
    return { units: { 1: { read, write }, 2: meter }, batteryKw: () => tenths / 50 };
  };
  const { second, play } = await driven(profile, build);
  await second(6);
  expect(await second(2)).toMatchObject({ pvKw: 2, batteryKw: 3.96, soc: 0.4, fault: null });
  expect([tenths, fed]).toEqual([198, 3]);
  refusing = true;
  expect((await play(5)).at(-1)!.fault).toContain('refuses its set-point');
  expect(fed).toBe(3);
});

test('a Sungrow is driven by Modbus RTU on a serial port', async () => {
  const plant = newPlant();
  const device = sungrow(plant);
  const { host, port } = await asRtu((await serve(device.units)).at.port);
  const path = join(folder, 'tty');
  const inverters = [{ profile: 'sungrow-sh', serial: { path, baudRate: 19_200 }, gapMs: 2 }];
  const { second } = gatewayOn(plant, { inverters });
  expect((await second()).fault).toMatch(/unreachable at .*tty unit 1: .*No such file/);

  const cable = new Running('socat', [`PTY,link=${path},raw,echo=0`, `TCP:${host}:${port}`]);
  onTestFinished(async () => void (await cable.stop()));
  await eventually(() => expect(existsSync(path)).toBe(true));
  await second(6);
  expect(await second(3)).toMatchObject({ pvKw: 3, batteryKw: 2.97, fault: null });
});

describe('sunkeel check', () => {
  const gatewayFile = (name: string, der: object) =>
    fileWith(name, JSON.stringify({ der: { id: 'roof', ...der } }));

  test('accepts a profile, and finds it beside the file that names it', async () => {
    const profile = fileWith('mine.yaml', 'extends: kostal-plenticore\nlowWordFirst: false\n');
    const inverters = [{ profile: 'mine.yaml', host: '127.0.0.1' }];
    const file = gatewayFile('slow.yaml', { inverters, response: { delaySeconds: 3 } });
    const [alone, named] = await Promise.all([
      sunkeel(['check', profile]),
      sunkeel(['check', file]),
    ]);
    expect(alone.stdout).toContain('reads PV and drives a battery with a watchdog of 30 s');
    expect(named.status).toBe(0);
    expect(named.stderr).toMatch(/too slow for a limit of 10 % a minute.*after 3 s.*30 % a minute/);
  });

  test('lists the errors of a profile that a site names, with their lines', async () => {
    fileWith('bad.yaml', 'extends: sungrow-sh\nrefreshSeconds: 15\n');
    const file = gatewayFile('site.yaml', { inverters: [{ profile: './bad.yaml', host: 'a' }] });
    expect(await sunkeel(['check', file])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(
        'refreshSeconds: must be at most half of watchdogSeconds: 10 (line 2)',
      ),
    });
  });
});
