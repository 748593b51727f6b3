import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SolarData } from '../index.js';
import { fileMaker, folderMaker, times } from '../testing/files.js';
import type { SolarOptions } from './choose-columns.js';

const save = fileMaker();
const saveAll = folderMaker();
const NOON = Date.UTC(2023, 5, 5, 12) / 1000;
const SUN = [800, 780, 200, 240, 820, 810];
const stamp = (seconds: number) => new Date(seconds * 1000).toISOString();

/** Six rows a minute apart. */
const table = (header: string, cells: (sun: number, i: number) => unknown, from = NOON) => [
  `time,${header}`,
  ...SUN.map((sun, i) => `${stamp(from + 60 * i)},${cells(sun, i)}`),
];
/** Rows an hour apart from midnight, with the sun up from 6 to 18. */
const hourly = (header: string, cells: (sun: number, hour: number) => unknown, hours = 24) => [
  `time,${header}`,
  ...times(hours, (hour) => {
    const sun = Math.round(Math.max(0, 800 * Math.sin(((hour - 6) * Math.PI) / 12)));
    return `${stamp(NOON + 3600 * (hour - 12))},${cells(sun, hour)}`;
  }),
];

async function read(paths: string | string[], options: SolarOptions = {}) {
  const warnings: string[] = [];
  const data = await SolarData.open([paths].flat(), {
    ...options,
    onWarning: (text) => warnings.push(text),
  });
  const days: { start: string; minutes: number[][] }[] = [];
  for await (const { startMs, values } of data.days()) {
    const minutes = values.map((one) =>
      Array.from(
        one.filter((_, k) => k % 60 === 0),
        (value) => +value.toFixed(3),
      ),
    );
    days.push({ start: stamp(startMs / 1000), minutes });
  }
  const names = data.sensors.map(({ name }) => name);
  return {
    names,
    sensors: data.sensors,
    days,
    minutes: days[0].minutes,
    warnings: warnings.join('\n'),
  };
}

describe('the columns of a study', () => {
  it.each([
    ['Air Temperature,Station Pressure,Global Normal,Plane of array', 'Global Horizontal'],
    ['Clearsky GHI,DNI,DHI,ghi_flag,poa_temp', 'GHI'],
    ['RECORD,Vdc_Avg,BattV_Min,SlrMJ_Tot,SlrW_Max', 'SlrW_Avg'],
    ['PAC (W),ModuleTemp', 'POAIrrad2_Avg'],
    ['NETRAD,SW_OUT,LW_IN,PPFD_IN,G', 'SW_IN'],
    ['CLRSKY_SFC_SW_DWN,T2M', 'ALLSKY_SFC_SW_DWN'],
    ['Gb(i),Gd(i),Gr(i),H_sun,WS10m', 'G(i)'],
    ['terrestrial_radiation (W/m²),direct_radiation (W/m²),surface_tilt', 'shortwave_radiation'],
    ['Hi Solar Rad.,Solar Energy,UV Index', 'Solar Rad.'],
    ['Luftdruck,Diffusstrahlung', 'Globalstrahlung'],
    ['Downwelling IR [W/m^2],Global_mV,GHI Std,Roof [W/m2]', 'Global CMP22'],
    ['Load (kW),Grid power (kW),Battery (kW),PV forecast (kW),Yield (kWh)', 'pv_kw'],
    ['DC power (W),L1 power (W),PV1 (W)', 'ac_power_w'],
    ['PV1 (kW),PV2 (kW)', 'pv_total_kw'],
  ])('beside %s are %s alone', async (others, wanted) => {
    const unit = /^(shortwave|Global CMP)/.test(wanted) ? ' (W/m2)' : '';
    const file = save(
      table(`${others},${wanted}${unit}`, (sun) => [
        ...others.split(',').map(() => sun * 0.9),
        sun,
      ]),
    );
    expect((await read(file)).names).toEqual([wanted]);
  });

  it('go by the row of units, whatever the station is called', async () => {
    const lines = table('"GHI mast, a","GHI mast, b","GHI mast, c"', (sun) => [sun, sun, sun]);
    const file = save(lines.toSpliced(1, 0, ',°F,mph,W/m²'));
    expect((await read(file)).names).toEqual(['GHI mast, c']);
    expect((await read(file, { sensors: ['GHI mast', 'c'] })).names).toEqual(['GHI mast, c']);
  });

  it('go by behaviour where the names say nothing', async () => {
    const file = save(hourly('a,b,c,d', (sun, hour) => [15 + sun / 80, 810 + hour / 10, sun, 0]));
    expect((await read(file)).names).toEqual(['c']);
  });

  it('leave out a dead sensor, and say so', async () => {
    const { names, warnings } = await read(
      save(table('GHI 1,GHI 2,GHI 3', (sun) => [-9999, 0, sun])),
    );
    expect([names, warnings]).toEqual([
      ['GHI 3'],
      expect.stringMatching(/"GHI 1" \(no usable value\), "GHI 2" \(always 0\)/),
    ]);
  });

  it('may be named by number, and are then used with a warning if they seem wrong', async () => {
    const { names, warnings } = await read(save(table('GHI,DNI', (sun) => [sun, sun])), {
      sensors: ['3'],
    });
    expect([names, warnings]).toEqual([['DNI'], expect.stringMatching(/"DNI" seems to be direct/)]);
  });

  it('are not a humidity, even when it is named', async () => {
    const file = save(table('RH (%)', () => 40));
    await expect(read(file, { sensors: ['RH'] })).rejects.toThrow(/neither irradiance nor power/);
  });

  it('are the power, when that is asked for', async () => {
    const file = save(table('GHI,Power (kW)', (sun) => [sun, sun / 10]));
    expect((await read(file, { powerOnly: true })).names).toEqual(['Power']);
  });

  it.each([
    [
      'no sunshine',
      table('Temp,DNI', (sun) => [20, sun]),
      /"Temp" \(another quantity\), "DNI" \(direct/,
    ],
    [
      'unlike columns',
      table('x,y,z', (sun, i) => [20 + i, 812 + i / 10, sun]),
      /candidates are "y" \(812 to 812.5\), "z" \(200 to 820\).*--sensors/,
    ],
    [
      'two kinds of power',
      table('Roof PV (kW),Shed PV (kW)', (sun) => [sun, sun]),
      /"Roof PV".*"Shed PV"/,
    ],
    ['a lone column like a temperature', table('x', (_, i) => 20 + i), /not like sunshine/],
    ['power with no unit', table('ac_power', (sun) => sun), /PV power.*--unit "ac_power=UNIT"/],
    [
      'a long table of such power',
      table('device,ac_power', (sun, i) => [`d${i % 2}`, sun]),
      /PV power/,
    ],
    ['more than the sun gives', table('x', (sun) => sun * 6), /peaks at 4920/],
    ['a unit that cannot be', table('GHI (kW/m2)', (sun) => sun), /more than the sun gives/],
    ['a load', hourly('Power (kW)', (sun) => 300 + sun / 4), /never dark/],
    ["a site's net power", table('Power (kW)', (sun) => sun - 500), /PV alone/],
  ])('are refused for %s', async (_, lines, message) => {
    await expect(read(save(lines))).rejects.toThrow(message);
  });
});

describe('units', () => {
  it.each<[string, (sun: number) => number, string, number]>([
    ['GHI (kW/m2)', (sun) => sun / 1000, 'W/m2', 1],
    ['irradiance', (sun) => sun / 1000, 'W/m2', 1],
    ['GHI (Wh/m²)', (sun) => sun / 60, 'W/m2', 1],
    ['Global (J/cm2)', (sun) => (sun * 60) / 10_000, 'W/m2', 1],
    ['GHI [kJ m-2]', (sun) => (sun * 60) / 1000, 'W/m2', 1],
    ['PV (W)', (sun) => sun * 1000, 'kW', 1],
    ['pv_mw', (sun) => sun / 1000, 'kW', 1],
    ['PV (kW)', (sun) => -sun, 'kW', 1],
    ['PV (kWh)', (sun) => sun / 60, 'kW', 1],
    ['Production (Wh)', (sun) => sun / 0.06, 'kW', 1],
    ['PV (p.u.)', (sun) => sun / 1000, 'pu', 0.001],
    ['Output (%)', (sun) => sun / 10, 'pu', 0.001],
  ])('of %s are converted', async (header, value, unit, scale) => {
    const { sensors, minutes } = await read(save(table(header, value)));
    expect(sensors).toMatchObject([{ unit, stepSeconds: 60, peak: expect.closeTo(820 * scale) }]);
    expect(minutes).toEqual([SUN.map((sun) => expect.closeTo(sun * scale))]);
  });

  it('of a running total give the power between its rows', async () => {
    const totals = [5000, 5002, 5003, 5003, 5006, 5008];
    const { minutes } = await read(save(table('Meter (kWh)', (_, i) => totals[i])));
    expect(minutes).toEqual([[120, 60, 0, 180, 120, 120]]);
  });

  it("keep a logger's code and a glitch out of the peak power", async () => {
    const rows = times(300, (i) => `${NOON + i},${{ 7: 65_535, 9: 900 }[i] ?? 4 + (i % 2)}`);
    const { sensors, warnings } = await read(save(['time,PV (kW)', ...rows]));
    expect([sensors[0].peak, warnings]).toEqual([5, '"PV" is unknown for 2 seconds.']);
  });
});

describe('several files', () => {
  const day = (index: number, less = 0, header = 'GHI') =>
    table(header, (sun) => sun - less, NOON + index * 86_400);
  const less = (amount: number) => SUN.map((sun) => sun - amount);

  it('of one time are a sensor each', async () => {
    const folder = saveAll({ 'east.csv': day(0), 'west.csv': day(0, 5) });
    const { names, minutes } = await read(
      ['west.csv', 'east.csv'].map((name) => join(folder, name)),
    );
    expect([names, minutes]).toEqual([
      ['GHI in west.csv', 'GHI in east.csv'],
      [less(5), SUN],
    ]);
  });

  it('of different days are one sensor, in time order, with nothing made up between them', async () => {
    const folder = saveAll({
      'a.csv': day(40, 2),
      'june/b.csv': day(0),
      'c.csv': day(1, 1),
      'README.md': 'Hi',
      'out/summary.json': '{}',
      'out/trace.csv': 'x',
    });
    const { names, days, warnings } = await read(folder);
    expect([names, warnings]).toEqual([['GHI'], expect.stringContaining('"README.md"')]);
    expect(days.map(({ start, minutes }) => [start, minutes])).toEqual([
      ['2023-06-05T12:00:00.000Z', [SUN]],
      ['2023-06-06T12:00:00.000Z', [less(1)]],
      ['2023-07-15T12:00:00.000Z', [less(2)]],
    ]);
  });

  it('of each sensor and each day are sorted by their names', async () => {
    const folder = saveAll({
      '20230605_s1.csv': day(0),
      '20230605_s2.csv': day(0, 1),
      '20230606_s1.csv': day(1, 2),
      '20230606_s2.csv': day(1, 3),
    });
    expect((await read(folder)).days.map(({ minutes }) => minutes)).toEqual([
      [SUN, less(1)],
      [less(2), less(3)],
    ]);
  });

  it.each([
    [{ 'a.csv': day(0), 'b.csv': day(1, 0, 'PV (kW)') }, /must hold the same sensors/],
    [{ 'a.csv': day(0), 'b.csv': day(0), 'c.csv': day(1) }, /not clear which belong to one sensor/],
    [{ 'a.csv': day(0), 'b.csv': 'Hello' }, /b\.csv has no rows/],
  ])('are refused rather than dropped where they do not fit', async (files, message) => {
    await expect(read(saveAll(files))).rejects.toThrow(message);
  });
});

it("cuts days at the sun's midnight where the file's clock is far off, and loses no second", async () => {
  const [header, ...rows] = hourly('GHI', (sun) => sun, 72);
  const shifted = rows.map((row) =>
    row.replace(/^[^,]+/, (time) => stamp(Date.parse(time) / 1000 + 8 * 3600)),
  );
  const { days } = await read(save([header, ...shifted]));
  expect(days.map(({ minutes: [one] }) => [one[0], one.at(-1), Math.max(...one)])).toEqual(
    times(3, () => [0, 0, 800]),
  );
  expect(days.flatMap(({ minutes }) => minutes[0])).toHaveLength(71 * 60 + 1);
});
