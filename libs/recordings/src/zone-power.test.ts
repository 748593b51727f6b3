import { expect, it } from 'vitest';
import { type ReadOptions, readZonePower } from './index.js';
import { fileMaker, times } from './testing/files.js';

const save = fileMaker();
const TIME = '2020-06-15T12:00:00.5Z';

async function rowsOf(lines: string[], options?: ReadOptions) {
  const rows = [];
  for await (const batch of readZonePower(save(lines), options)) rows.push(...batch);
  return rows;
}

it('gives rows in file order, with their lines and null for what is missing', async () => {
  const timeMs = Date.parse(TIME);
  expect(
    await rowsOf(['time,zone,p_kw,q_kvar', `${TIME},b,1.5,NA`, '', `${TIME},007,-2,3`]),
  ).toEqual([
    { timeMs, zone: 'b', pKw: 1.5, qKvar: null, batteryKw: null, pvKw: null, line: 2 },
    { timeMs, zone: '007', pKw: -2, qKvar: 3, batteryKw: null, pvKw: null, line: 4 },
  ]);
});

it.each([
  ['TIME,ZONE,P_KW,Q_KVAR,ESS_KW,PV_KW', '1500,250,-20,100'],
  ['Time,Zone,P (MW),Q (Mvar),Battery (kW),PV [W]', '1.5,0.25,-20,100000'],
  [
    'Timestamp,Zone name,Active power [W],Reactive Power / var,battery_mw,Solar kW',
    '1500000,250000,-0.02,100',
  ],
])('converts the units of %s', async (header, values) => {
  const [row] = await rowsOf([header, `${TIME},a,${values}`]);
  expect(row).toMatchObject({ pKw: 1500, qKvar: 250, batteryKw: -20, pvKw: 100 });
});

it("does not take a battery's charge for its power", async () => {
  const [row] = await rowsOf(['time,zone,p_kw,q_kvar,Battery (%)', `${TIME},a,1,2,50`]);
  expect(row).toMatchObject({ pKw: 1, batteryKw: null });
});

it('asks for a unit that the header does not give', async () => {
  const lines = ['time,zone,P,Q', `${TIME},a,1,2`];
  await expect(rowsOf(lines)).rejects.toThrow(/"P" names no unit.*--unit "P=kW"/);
  expect(await rowsOf(lines, { units: { p: 'MW', q: 'kvar' } })).toMatchObject([
    { pKw: 1000, qKvar: 2 },
  ]);
});

it.each([
  ['time,zone,P (kWh),q_kvar', 'a,1,2', /"kWh"/],
  ['time,zone,p_kw,p_kw,q_kvar', 'a,1,2,3', /several columns.*--column p_kw/],
  ['time,zone,p_kw,P (MW),q_kvar', 'a,1,2,3', /several columns.*--column p_kw/],
  ['time,zone,p_kw,q_kvar', ',1,2', /line 2: the row names no zone/],
])('refuses %s with %s', async (header, values, message) => {
  await expect(rowsOf([header, `${TIME},${values}`])).rejects.toThrow(message);
});

it('refuses stamps that have lost their seconds', async () => {
  const rows = times(120, (i) => `6/15/2020 12:0${Math.floor(i / 60)},a,${i},0`);
  await expect(rowsOf(['time,zone,p_kw,q_kvar', ...rows])).rejects.toThrow(/lost their seconds/);
});

it('gives its first rows long before it has read the file', async () => {
  const file = save(['time,zone,p_kw,q_kvar', ...times(100_000, (i) => `${1.6e9 + i},a,1.5,2.5`)]);
  let share = 0;
  const batches = readZonePower(file, { onProgress: (read, total) => (share = read / total) });
  await batches.next();
  expect(share).toBeLessThan(0.2);
  await batches.return(undefined);
  expect(share).toBe(1);
});
