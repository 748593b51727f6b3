import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';
import { Battery704 } from '../support/inverters/battery-704.js';
import { gatewayOn, newPlant, serve } from '../support/inverters/bench.js';
import { equipmentOn } from '../support/inverters/limit-bench.js';
import { readMap, refuse } from '../support/inverters/registers.js';

/** Registers from 40000 on, as Niels Basjes's modbus-schema project recorded them. */
function dumpOf(name: string) {
  const text = readFileSync(fieldFile('..', 'samples', 'sunspec', `${name}.hex`), 'utf8');
  return text.match(/\w+/g)!.map((hex) => parseInt(hex, 16));
}

function serveDump(name: string) {
  const map = dumpOf(name);
  return serve({ read: (address, count) => readMap(map, address, count), write: () => refuse(1) });
}

test.each([
  ['SMASunnyBoy36Dated20230810', 17, 1.08],
  ['SMASunnyBoy36Dated20250518', 17, 3.68],
  ['SMASunnyBoy36Dated20250608', 17, 0],
  ['FimerPVSDated20240722', 19, 141.38],
])('%s has %d models and gives %d kW, with no fault', async (name, models, pvKw) => {
  const [plant, { at }] = [newPlant(), await serveDump(name)];
  const sunspec = { pv: at, battery: (await serve(new Battery704(plant))).at };
  const { second } = gatewayOn(plant, { pvKw: Math.max(pvKw, 4), sunspec });
  expect(await second()).toMatchObject({ pvKw, fault: null });

  const { stdout } = await sunkeel(['commission', `${at.host}:${at.port}`, '--json']);
  const [device] = JSON.parse(stdout).devices;
  expect(device).toMatchObject({ role: 'pv', pv: { value: pvKw, fault: null } });
  expect(device.models).toHaveLength(models);
});

test("the Sunny Boy's empty model 124 is not taken for a battery", async () => {
  const { at, traffic } = await serveDump('SMASunnyBoy36Dated20250518');
  const { second } = gatewayOn(newPlant(), { sunspec: { pv: at, battery: at } });
  expect(await second()).toMatchObject({ setpointKw: null, fault: expect.any(String) });
  expect(traffic.writes).toEqual([]);
});

test("DER Security's emulator gives its power, charge and ratings, and its model 704 is accepted", async () => {
  const { at } = await serveDump('EmulatedDER');
  const { stdout } = await sunkeel(['commission', `${at.host}:${at.port}`, '--json']);
  expect(JSON.parse(stdout).devices[0]).toMatchObject({
    control: 'SunSpec model 704',
    battery: {
      power: { value: 9.8 },
      soc: { value: 0 },
      limits: { chargeKw: 10, dischargeKw: 10 },
    },
  });
});

// Each write is an offset in the model and its registers, for 50 % now and 25 % after a crash.
// The Sunny Boy reads 0 %, enabled, while it gives its full power.
test.each([
  ['SMASunnyBoy36Dated20250518', 3.68, 123, [[5, 5000]], [[5, 10_000]]],
  ['SMASunnyBoy36Dated20250608', 3.68, 123, [[5, 5000]], [[5, 10_000]]],
  [
    'FimerPVSDated20240722',
    185,
    123,
    [[5, 500, 0, 0, 0, 1]],
    [
      [9, 0],
      [5, 1000, 0, 60, 0],
    ],
  ],
  [
    'EmulatedDER',
    10,
    704,
    [
      [15, 500, 250, 1, 0, 10],
      [14, 1],
    ],
    [
      [14, 0],
      [15, 1000, 0, 0, 0, 0],
    ],
  ],
])('%s of %d kW is limited through model %d', async (name, pvKw, id, limiting, releasing) => {
  const map = dumpOf(name);
  let start = 2;
  while (map[start] !== id) start += 2 + map[start + 1];
  const writes: number[][] = [];
  const { at } = await serve({
    read: (address, count) => readMap(map, address, count),
    write: (address, values) => void writes.push([address - 40_000 - start, ...values]),
  });
  const { equipment, limit } = equipmentOn(newPlant(), {
    pvKw,
    inverters: [{ ...at, role: 'pv' }],
  });

  expect(await limit(pvKw / 2, pvKw / 4)).toBeNull();
  expect([equipment.pvCeilingKw, writes.splice(0)]).toEqual([null, limiting]);
  expect([await equipment.releasePv(null), writes]).toEqual([null, releasing]);
});
