import { expect, test } from 'vitest';
import { SunSpecDevice } from './discovery.js';
import { NoControlError, PowerControl } from './power-control.js';
import { rawDevice, type RawModel } from './testing/raw-device.js';

const ZEROS = Object.fromEntries(Array.from({ length: 13 }, (_, n) => [22 + n, 0]));
const FRESH = { ...ZEROS, 55: 1, 56: 0xffff };
const NO_WATTS = { 24: 0x8000, 26: 0x8000 };

async function controlOf(model: RawModel) {
  const raw = rawDevice([[1, 66], model]);
  return { ...raw, control: new PowerControl(await SunSpecDevice.discover(raw.port), 10) };
}

test('the timer and its value are in place before the set-point is enabled', async () => {
  const { control, writes } = await controlOf([704, 65, { ...FRESH, 27: 500 }]);
  await control.set(-50, null, 0);
  // -50 kW in tens of watts is -5000, 0xFFFFEC78.
  expect(writes).toEqual([
    [26, 0, 0],
    [30, 1],
    [31, 0, 10],
    [24, 0xffff, 0xec78],
    [23, 1],
    [22, 1],
  ]);
});

test('a timer that the set-point does not restart is refreshed at half its time', async () => {
  const { control, writes, poke } = await controlOf([704, 65, FRESH]);
  await control.set(1, null, 0);
  writes.length = 0;
  poke(704, { 34: 6 });
  await control.set(1, null, 4000);
  expect(writes.splice(0)).toEqual([[24, 0, 100]]);
  poke(704, { 34: 5 });
  await control.set(1, null, 5000);
  expect(writes).toEqual([
    [31, 0, 10],
    [24, 0, 100],
    [22, 1],
  ]);
});

test('a timer that does not show its time left is refreshed by our own', async () => {
  const { control, writes } = await controlOf([704, 65, { ...FRESH, 33: 0xffff, 34: 0xffff }]);
  const refreshedAt = [];
  for (let second = 0; second <= 11; second++) {
    await control.set(1, null, 1000 * second);
    if (writes.splice(0).some(([offset]) => offset === 31)) refreshedAt.push(second);
  }
  expect(refreshedAt).toEqual([0, 5, 10]);
});

test('a device without a set-point in watts gets one in percent', async () => {
  const { control, writes } = await controlOf([704, 65, { ...FRESH, ...NO_WATTS, 23: 1 }]);
  await control.set(-50, 200, 0);
  // -25 % in tenths is -250, 0xFF06.
  expect(writes).toEqual([
    [30, 1],
    [31, 0, 10],
    [28, 0xff06],
    [23, 0],
    [22, 1],
  ]);
});

test('a device that cannot hold 0 W after the time-out is released instead', async () => {
  const { control, writes } = await controlOf([704, 65, { ...FRESH, 26: 0x8000, 30: 1 }]);
  await control.set(0, null, 0);
  expect(writes[0]).toEqual([30, 0]);
});

test('a value too large for its register saturates and keeps its sign', async () => {
  const { control, writes } = await controlOf([704, 65, { ...FRESH, 55: 0xfffb }]);
  await control.set(-200, null, 0);
  expect(writes).toContainEqual([24, 0x8000, 0x0001]);
});

test.each<[RawModel, string]>([
  [[124, 24], 'no model 704 for a power set-point (models found: 1, 124)'],
  [[704, 65, { ...FRESH, 22: 0xffff }], 'WSetEna'],
  [[704, 65, { ...FRESH, 31: 0xffff, 32: 0xffff }], 'no reversion timer'],
  [[704, 65, { ...FRESH, ...NO_WATTS }], 'neither WSet nor WSetPct'],
])('unusable control %# is named, and nothing is written', async (model, cause) => {
  const { control, writes } = await controlOf(model);
  await expect(control.check(null)).rejects.toThrow(cause);
  await expect(control.set(5, null, 0)).rejects.toThrow(NoControlError);
  expect(writes).toEqual([]);
});
