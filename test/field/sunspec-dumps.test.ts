import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';
import { Battery704 } from '../support/inverters/battery-704.js';
import { gatewayOn, newPlant, serve } from '../support/inverters/bench.js';
import { readMap, refuse } from '../support/inverters/registers.js';

/** Registers from 40000 on, as Niels Basjes's modbus-schema project recorded them. */
function serveDump(name: string) {
  const text = readFileSync(fieldFile('..', 'samples', 'sunspec', `${name}.hex`), 'utf8');
  const map = text.match(/\w+/g)!.map((hex) => parseInt(hex, 16));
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
