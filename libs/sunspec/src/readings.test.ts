import { describe, expect, test } from 'vitest';
import { SunSpecDevice } from './discovery.js';
import { readLocalControl, readPowerKw, readRatings, readSoc } from './readings.js';
import { RegisterRefusal } from './registers.js';
import { rawDevice, type RawModel } from './testing/raw-device.js';

const discover = (...models: RawModel[]) => SunSpecDevice.discover(rawDevice(models).port);
const CHAIN: RawModel[] = [
  [1, 66],
  [64_001, 300],
  [701, 153],
];

describe('discovery', () => {
  test.each([40_000, 0, 50_000])("finds the models at %i, past a vendor's own", async (base) => {
    const device = await SunSpecDevice.discover(rawDevice(CHAIN, { base }).port);
    expect(device.modelIds).toEqual([1, 64_001, 701]);
  });

  test.each([[[0xffff]], [[0, 0]], [[]]])('takes %j for the end of the chain', async (end) => {
    const device = await SunSpecDevice.discover(rawDevice(CHAIN, { end }).port);
    expect(device.modelIds).toEqual([1, 64_001, 701]);
  });

  test('says where it looked for a marker', async () => {
    const { port } = rawDevice(CHAIN, { base: 7000 });
    await expect(SunSpecDevice.discover(port)).rejects.toThrow(
      'marker at register 40000, 0, 50000',
    );
  });

  test('does not take a busy device for one with fewer models', async () => {
    const { port } = rawDevice(CHAIN);
    const read = (address: number, count: number) =>
      address > 40_002 ? Promise.reject(new RegisterRefusal(6)) : port.read(address, count);
    await expect(SunSpecDevice.discover({ ...port, read })).rejects.toThrow('device busy');
  });

  test('ends a chain that has no end', async () => {
    const read = async (address: number) => (address === 40_000 ? [0x5375, 0x6e53] : [9, 0]);
    expect((await SunSpecDevice.discover({ read, write: async () => {} })).modelIds).toEqual([9]);
  });

  test('reads the identity as printable text', async () => {
    const device = await discover([
      1,
      65,
      { 2: 0x4163, 3: 0x6d65, 4: 0, 18: 0x1b58, 19: 0, 50: 0x3700 },
    ]);
    expect(await device.identity()).toEqual({ manufacturer: 'Acme', model: '?X', serial: '7' });
  });

  test('notices a map that has moved', async () => {
    const { port, poke } = rawDevice(CHAIN);
    const device = await SunSpecDevice.discover(port);
    poke(701, { 0: 702 });
    await expect(readPowerKw(device)).rejects.toThrow('model 701 is no longer at 40372');
  });
});

test.each<[string, RawModel[], number | null]>([
  ['701', [[701, 153, { 10: 12_345, 116: 1 }]], 123.45],
  ['701, charging', [[701, 153, { 10: 0xfc18, 116: 0xffff }]], -0.1],
  ['103', [[103, 50, { 14: 5000, 15: 0 }]], 5],
  ['113, a float', [[113, 60, { 22: 0x459c, 23: 0x4000 }]], 5],
  ['111 when it is NaN', [[111, 60, { 22: 0x7fc0, 23: 0 }]], null],
  ['101', [[101, 50, { 14: 5000, 15: 0xfffe }]], 0.05],
  [
    '103 when 701 lacks it',
    [
      [701, 153, { 10: 0x8000, 116: 0 }],
      [103, 50, { 14: 7, 15: 3 }],
    ],
    7,
  ],
  ['a value without its scale factor', [[701, 153, { 10: 100, 116: 0x8000 }]], null],
  ['an absurd scale factor', [[701, 153, { 10: 100, 116: 300 }]], null],
  ['a model that ends before its scale factor', [[701, 20, { 10: 100 }]], null],
  ['no model', [[1, 66]], null],
])('power from %s', async (_, models, powerKw) => {
  expect(await readPowerKw(await discover(...models))).toBe(powerKw);
});

test.each<[string, RawModel[], number | null]>([
  ['713', [[713, 7, { 4: 625, 8: 0xffff }]], 0.625],
  [
    '802 when 713 lacks it',
    [
      [713, 7, { 8: 0 }],
      [802, 62, { 11: 40, 56: 0 }],
    ],
    0.4,
  ],
  [
    '802 when 713 says 0, as it does without storage',
    [
      [713, 7, { 4: 0, 8: 0 }],
      [802, 62, { 11: 40, 56: 0 }],
    ],
    0.4,
  ],
  ['713 when it says 0 and is alone', [[713, 7, { 4: 0, 8: 0 }]], 0],
  ['124', [[124, 24, { 8: 7500, 22: 0xfffe }]], 0.75],
  ['more than 100 %', [[713, 7, { 4: 625, 8: 0 }]], null],
])('state of charge from %s', async (_, models, soc) => {
  expect(await readSoc(await discover(...models))).toBe(soc);
});

test("ratings are the lower of each rate and the device's maximum power", async () => {
  const device = await discover(
    [702, 50, { 2: 2000, 10: 800, 11: 1900, 26: 1500, 45: 2 }],
    [802, 62, { 7: 90, 8: 20, 56: 0 }],
  );
  const ratings = { chargeKw: 80, dischargeKw: 150, fullScaleKw: 150, minSoc: 0.2, maxSoc: 0.9 };
  expect(await readRatings(device)).toEqual(ratings);
  expect(Object.values(await readRatings(await discover()))).toEqual(Array(5).fill(null));
});

test('only a device that says so is in local control', async () => {
  expect(await readLocalControl(await discover([715, 7, { 2: 1 }]))).toBe(true);
  expect(await readLocalControl(await discover([715, 7, { 2: 0 }]))).toBe(false);
  expect(await readLocalControl(await discover([715, 7]))).toBe(false);
  expect(await readLocalControl(await discover())).toBe(false);
});
