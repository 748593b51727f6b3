import { expect, it } from 'vitest';
import { readIrradiance } from '../index.js';
import { fileMaker, times } from '../testing/files.js';

const save = fileMaker();
const NOON = 1_592_222_400;
const valuesOf = async (...args: Parameters<typeof readIrradiance>) =>
  (await readIrradiance(...args)).wattsPerM2.map((one) => [...one]);

it("gives the start, the file's own offset and the sensors asked for", async () => {
  const file = save(['time,a,b', '2020-06-15T07:00:00-05:00,1,2', '2020-06-15T07:00:01-05:00,3,4']);
  expect(await readIrradiance(file, { sensors: ['B', 'a', 'b'] })).toEqual({
    startMs: NOON * 1000,
    utcOffsetMinutes: -300,
    sensors: ['b', 'a', 'b'],
    wattsPerM2: [Float64Array.of(2, 4), Float64Array.of(1, 3), Float64Array.of(2, 4)],
  });
  await expect(readIrradiance(file, { sensors: ['c'] })).rejects.toThrow(/no sensor "c".*"a", "b"/);
});

it.each([
  ['VAR01,VAR02,VAR09,VAR17', ['VAR01', 'VAR09', 'VAR17']],
  ['a,b,c,d', ['a', 'b', 'c']],
  ['Air (°C),Wind,GHI,Tilted [W/m²]', ['GHI', 'Tilted']],
])('chooses from %s', async (header, sensors) => {
  expect((await readIrradiance(save([`time,${header}`, `${NOON},1,2,3,4`]))).sensors).toEqual(
    sensors,
  );
});

it('holds a row on each change onto the grid, but not through a long silence', async () => {
  const changes = [0, 0.4, 0.9, 3.2, 3.5, 7, 7.1, 7.7, 9.9, 30, 31.4, 500, 500.5];
  const [grid] = await valuesOf(save(['time,G', ...changes.map((at, i) => `${NOON + at},${i}`)]));
  expect(grid.slice(0, 11)).toEqual([0, 2, 2, 2, 4, 4, 4, 5, 7, 7, 8]);
  expect([grid[29], grid[31], grid[40], grid[499], grid[500]]).toEqual([8, 9, NaN, NaN, 11]);
});

it('leaves absent rows, empty cells and impossible values unknown', async () => {
  const rows = [
    [0, 5],
    [1, ''],
    [2, -9999],
    [3, 6],
    [6, 7],
    [7, 8],
  ];
  const file = save(['time,G', ...rows.map(([at, value]) => `${NOON + Number(at)},${value}`)]);
  expect(await valuesOf(file)).toEqual([[5, NaN, NaN, 6, NaN, NaN, 7, 8]]);
});

it('spaces rows whose stamps have lost their seconds', async () => {
  const rows = times(240, (i) => `6/15/2020 12:0${Math.floor(i / 60)},${i}`);
  expect(await valuesOf(save(['time,G', ...rows]))).toEqual([times(240, (i) => i)]);
});

it('reads a long table in kW/m2, and refuses a sensor in another unit', async () => {
  const long = save([
    'time,sensor,GHI (kW/m2)',
    `${NOON},a,0.5`,
    `${NOON},b,1`,
    `${NOON + 1},a,0.25`,
  ]);
  expect(await valuesOf(long, { sensors: ['a', 'b'] })).toEqual([
    [500, 250],
    [1000, NaN],
  ]);
  const volts = save(['time,G (mV)', `${NOON},5`]);
  await expect(readIrradiance(volts, { sensors: ['G'] })).rejects.toThrow(/"mV".*--unit/);
});

it('refuses a span that a stray time has stretched over years', async () => {
  const file = save(['time,G', '1970-01-01T00:00:00Z,1', '2020-01-01T00:00:00Z,1']);
  await expect(readIrradiance(file)).rejects.toThrow(/limit of 366/);
});
