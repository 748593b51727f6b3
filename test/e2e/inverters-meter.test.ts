import { expect, test } from 'vitest';
import { derSchema } from '@sunkeel/contracts';
import { GridMeter } from '../../apps/simulator/src/devices/grid-meter.js';
import { PvInverter } from '../../apps/simulator/src/devices/pv-inverter.js';
import { newPlant, relay, serve } from '../support/inverters/bench.js';
import { equipmentOn } from '../support/inverters/limit-bench.js';
import { meterModel } from '../support/inverters/limited-pv.js';
import { common, model, pvInverter, sunspecUnit } from '../support/inverters/registers.js';

const meterOf = (id: number, watts: number) =>
  sunspecUnit(() => [common('Acme', 'Meter', 'M-1'), meterModel(id, watts)]);

async function withMeter(meter?: object) {
  const pv = { ...(await serve(pvInverter(() => 6000))).at, role: 'pv' };
  const inverters = meter ? [pv, { ...meter, role: 'meter' }] : [pv];
  return equipmentOn(newPlant(), { inverters }).equipment;
}

test.each([
  [201, -2500, 1, 2.5],
  [203, 1200, 1, -1.2],
  [203, 1200, -1, 1.2],
  [213, 0, 1, 0],
  [204, 3_000_000, 1, -3000],
])(
  'model %d at %d W with the sign %d exports %d kW, and is no PV',
  async (id, watts, powerSign, value) => {
    const equipment = await withMeter({ ...(await serve(meterOf(id, watts))).at, powerSign });
    expect(await equipment.readExportKw()).toEqual({ value, fault: null });
    expect(await equipment.readPvKw()).toEqual({ value: 6, fault: null });
    expect(await equipment.readBattery()).toMatchObject({ drivable: false, fault: null });
  },
);

test('with no meter the export is unknown, and that is no fault', async () => {
  expect(await (await withMeter()).readExportKw()).toEqual({ value: null, fault: null });
});

test.each([
  [meterOf(213, 1e15), 'gives an implausible'],
  [pvInverter(() => 1), 'gives no power in model 201'],
])('a useless reading is a fault that names the meter', async (unit, cause) => {
  const { at } = await serve(unit);
  expect(await (await withMeter(at)).readExportKw()).toEqual({
    value: null,
    fault: expect.stringContaining(`meter: ${at.host}:${at.port} unit 1 ${cause}`),
  });
});

test("a meter may follow an inverter on that inverter's unit, as on SolarEdge", async () => {
  const { at } = await serve(
    sunspecUnit(() => [
      common('SolarEdge', 'SE10K', 'S-1'),
      model(103, 50, { 14: 6000, 15: 0 }),
      common('WattNode', 'Meter', 'M-1'),
      meterModel(203, 4000),
    ]),
  );
  const inverters = [
    { ...at, role: 'pv' },
    { ...at, role: 'meter', powerSign: -1 },
  ];
  const { equipment } = equipmentOn(newPlant(), { inverters });
  const readings = await Promise.all([equipment.readPvKw(), equipment.readExportKw()]);
  expect(readings.map(({ value }) => value)).toEqual([6, 4]);
});

test('a meter that has failed is not waited for, and is read again when it answers', async () => {
  let state: 'closed' | 'silent' = 'closed';
  let answer: (() => void) | undefined;
  const at = await relay((await serve(meterOf(203, -1000))).at.port, (client, device) => {
    if (state === 'closed') return void client.destroy();
    answer = () => void client.pipe(device).pipe(client);
  });
  const equipment = await withMeter({ ...at, timeoutSeconds: 30 });
  const lost = await equipment.readExportKw();
  expect(lost.fault).toContain(`meter: unreachable at ${at.host}:${at.port} unit 1`);
  state = 'silent';
  // Waiting for the time-out would give another cause.
  expect(await equipment.readExportKw()).toEqual(lost);
  await expect.poll(() => answer).toBeDefined();
  answer!();
  await expect.poll(() => equipment.readExportKw()).toEqual({ value: 1, fault: null });
});

test.each([
  [704, 1500],
  [123, 3000],
] as const)(
  "the simulator's meter is read, and its model %d is left at %d kW",
  async (id, leftKw) => {
    const [plant, der] = [newPlant(), derSchema.parse({ id: 'a', pvKw: 5000 })];
    const pv = new PvInverter(
      der,
      () => 0,
      () => plant.nowMs,
      { model: id },
    );
    const { at } = await serve({ 1: pv, 2: new GridMeter(der, () => -123.4) });
    const inverters = [
      { ...at, role: 'pv' },
      { ...at, unitId: 2, role: 'meter' },
    ];
    const { equipment, limit } = equipmentOn(plant, { pvKw: 5000, inverters });
    expect([(await equipment.readExportKw()).value, pv.limitKw(plant.nowMs)]).toEqual([
      -123.4,
      null,
    ]);
    expect([await limit(3000, 1500, 16), pv.limitKw(plant.nowMs + 9999)]).toEqual([null, 3000]);
    expect(pv.limitKw((plant.nowMs += 10_000))).toBe(leftKw);
    await limit(3000);
    expect(pv.limitKw(plant.nowMs + 10_000)).toBeNull();
  },
);
