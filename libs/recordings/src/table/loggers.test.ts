import { describe, expect, it } from 'vitest';
import { inspectRecording, openTracks, readZonePower } from '../index.js';
import { fileMaker, readWhole, times } from '../testing/files.js';

const save = fileMaker();
const two = (value: number) => String(value).padStart(2, '0');
/** Four rows from 11:58 on 5 June 2023, which is day 156. */
const rows = (write: (hour: number, minute: number) => string) =>
  [
    [11, 58],
    [11, 59],
    [12, 0],
    [12, 1],
  ].map(([hour, minute], i) => `${write(hour, minute)}${i + 0.5}`);
const hhmm = (hour: number, minute: number) => `${two(hour)}:${two(minute)}`;

describe('times', () => {
  it.each<[string, string[], (hour: number, minute: number) => string]>([
    ['year, day of year and HHMM', ['Year,DOY,HHMM,G'], (h, m) => `2023,156,${h * 100 + m},`],
    [
      "Campbell's arrays",
      ['Year_RTM,Day_RTM,Hour_Minute_RTM,G'],
      (h, m) => `2023,156,${h * 100 + m},`,
    ],
    ['parts saved as floats', ['year,jday,time,G'], (h, m) => `2023.0,156.0,${h * 100 + m}.0,`],
    [
      'a decimal hour',
      ['Year,Day of year,Hour,G'],
      (h, m) => `2023,156,${(h + m / 60).toFixed(4)},`,
    ],
    ['a decimal day', ['Year,DOY,G'], (h, m) => `2023,${(156 + (h + m / 60) / 24).toFixed(6)},`],
    ['short names', ['YEAR,MO,DY,HR,MN,G'], (h, m) => `2023,6,5,${h},${m},`],
    ['parts and a clock', ['Year,Month,Day,Time,G'], (h, m) => `2023,6,5,${hhmm(h, m)},`],
    ['a date, an hour and a minute', ['Date,Hour,Minute,G'], (h, m) => `2023-06-05,${h},${m},`],
    ['a date and HHMM', ['Date,Time,G'], (h, m) => `2023-06-05,${h * 100 + m},`],
    ['digits for both', ['Date,Time,G'], (h, m) => `20230605,${h * 100 + m}00,`],
    ['no header', [], (h, m) => `2023,6,5,${h},${m},`],
    ['no header but an array number', [], (h, m) => `101,2023,156,${h * 100 + m},`],
    [
      "a station's name and place",
      [' Hill', ' 45.1 73.2 40 m'],
      (h, m) => ` 2023 156 6 5 ${h} ${m} ${(h + m / 60).toFixed(3)} `,
    ],
    [
      'an ISO interval',
      ['period,G'],
      (h, m) => `2023-06-05T${hhmm(h, m)}:00Z/2023-06-05T13:00:00Z,`,
    ],
    ['"a" and "p"', ['Date,Time,G'], (h, m) => `2023-06-05,${hhmm(h, m)} ${h < 12 ? 'a' : 'p'},`],
    [
      'a first column called "#"',
      ['"Roof"', '"#","Date Time, GMT-01:00",G'],
      (h, m) => `${m},2023-06-05 ${hhmm(h - 1, m)},`,
    ],
    ['an ISO duration', ['period,G'], (h, m) => `2023-06-05T${hhmm(h, m)}Z/PT1M,`],
    [
      'an interval with a dash',
      ['MTU,G'],
      (h, m) => `05.06.2023 ${hhmm(h, m)} - 05.06.2023 13:00,`,
    ],
    ['an interval of clocks', ['Date,Time,G'], (h, m) => `2023-06-05,${hhmm(h, m)}-12:15,`],
    ['a colon after the date', ['time,G'], (h, m) => `20230605:${h}${two(m)},`],
    ['an order in the header', ['Date (DD/MM/YYYY),Time,G'], (h, m) => `05/06/2023,${hhmm(h, m)},`],
    [
      'an order in the row of units',
      ['Time,G', 'MM/dd/yyyy HH:mm,W/m2'],
      (h, m) => `06/05/2023 ${hhmm(h, m)},`,
    ],
    ['a year that comes first', ['Time [yy-mm-dd hh:mm],G'], (h, m) => `23-06-05 ${hhmm(h, m)},`],
    ['a zone for a name', ['Year,DOY,EST,G'], (h, m) => `2023,156,${(h - 5) * 100 + m},`],
    [
      'a place in the header',
      ['Time (Europe/Berlin),G'],
      (h, m) => `2023-06-05 ${hhmm(h + 2, m)},`,
    ],
    [
      'a zone in a comment',
      ['# Time zone: UTC+05:00', 'time,G'],
      (h, m) => `2023-06-05 ${hhmm(h + 5, m)},`,
    ],
    [
      'two rows of site details',
      [
        'Source,ID,City,Latitude,Longitude,Time Zone,Elevation,GHI Units',
        'DB,7,-,40.1,-105.2,-7,1600,w/m2',
        'Year,Month,Day,Hour,Minute,G',
      ],
      (h, m) => `2023,6,5,${h - 7},${m},`,
    ],
    ['one name for a date and a clock', ['"Time" "G"'], (h, m) => `2023-06-05 ${hhmm(h, m)} `],
  ])('are read with %s', async (_, header, write) => {
    const { start, seconds, values } = await readWhole(save([...header, ...rows(write)]));
    expect([start, seconds, Object.values(values).at(-1)]).toEqual([
      '2023-06-05T11:58:00.000Z',
      [0, 60, 120, 180],
      [0.5, 1.5, 2.5, 3.5],
    ]);
  });

  it('take 2400 and the hour 24 for the next midnight', async () => {
    const packed = save(['Year,DOY,HHMM,G', '2023,365,2359,1', '2023,365,2400,2', '2024,1,1,3']);
    expect((await readWhole(packed)).seconds).toEqual([0, 60, 120]);
    const hours = save(['YYYYMMDD,HH,G', '20230605,23,1', '20230605,24,2', '20230606,1,3']);
    expect((await readWhole(hours)).seconds).toEqual([0, 3600, 7200]);
  });

  it('do not take YYYYMMDDHH for Unix seconds', async () => {
    const read = await readWhole(save(['time;G', '2023060511;1', '2023060512;2']));
    expect(read).toMatchObject({ start: '2023-06-05T11:00:00.000Z', seconds: [0, 3600] });
  });

  it('keep seconds beside a date as seconds', async () => {
    const file = save(['date,time,V', ...times(5, (i) => `2023-06-05,${100 + i},1`)]);
    expect((await readWhole(file)).seconds).toEqual([0, 1, 2, 3, 4]);
  });

  it('are not guessed where two orders fit, and come by flags', async () => {
    const file = save(times(4, (i) => `2023,156,11,${30 + i},7.5`));
    await expect(readWhole(file)).rejects.toThrow(/--column year=1.*--step/);
    const columns = { year: '1', doy: '2', hour: '3', minute: '4' };
    expect(await readWhole(file, { columns })).toMatchObject({
      start: '2023-06-05T11:30:00.000Z',
      seconds: [0, 60, 120, 180],
    });
    await expect(readWhole(file, { columns: { hour: '3' } })).rejects.toThrow(/Name a date too/);
  });

  it('refuse a time of day in an unknown spelling, instead of making a series of each', async () => {
    const file = save(['Date,Time,G', ...rows((h, m) => `2023-06-05,${h}h${two(m)},`)]);
    await expect(readWhole(file)).rejects.toThrow(/line 2.*"11h58"/);
  });

  it('refuse a day that the year does not have', async () => {
    const file = save(['Year,DOY,HHMM,G', '2023,365,1200,1', '2023,366,1200,1', '2024,1,1200,1']);
    await expect(readWhole(file)).rejects.toThrow(/line 3.*day 366 of 2023/);
  });

  it('come from a step where there are none, and an empty row keeps its place', async () => {
    const options = { stepSeconds: 0.5, startTime: '2023-06-05T12:00:00Z' };
    expect(await readWhole(save(['a,b', '1,2', ',', '# note', '3,4']), options)).toMatchObject({
      start: '2023-06-05T12:00:00.000Z',
      seconds: [0, 0.5, 1],
      values: { a: [1, NaN, 3] },
    });
    expect((await readWhole(save(['NaN', '1', '2']), options)).seconds).toEqual([0, 0.5, 1]);
    await expect(readWhole(save(['time,a', '2023-06-05,1']), options)).rejects.toThrow(
      /--step is for/,
    );
  });
});

describe('headers', () => {
  it('name columns by the row above their types', async () => {
    const file = save([
      ';SN: 7;SN: 7',
      ';Yield;Power',
      ';Counter;Analog',
      'dd.MM.yyyy HH:mm;kWh;kW',
      '05.06.2023 12:00;1,5;2,5',
    ]);
    expect(await readWhole(file)).toMatchObject({
      units: ['kWh', 'kW'],
      values: { Yield: [1.5], Power: [2.5] },
    });
  });

  it('take a unit from the comment that describes the column', async () => {
    const file = save([
      '# 2. GHI. Irradiation on the ground (Wh/m2)',
      '# time;GHI',
      '2023-06-05T12:00Z;15',
    ]);
    expect((await readWhole(file)).units).toEqual(['Wh/m2']);
  });

  it('make one zone of names that differ in the kind of space', async () => {
    const names = ['North Yard', 'North\u00a0Yard', 'North  Yard\u200b'];
    const file = save([
      'time,zone,p_kw,q_kvar',
      ...names.map((name, i) => `${1.6e9 + i},${name},1,1`),
    ]);
    const { value } = await readZonePower(file).next();
    expect(value.map(({ zone }) => zone)).toEqual(times(3, () => 'North Yard'));
  });
});

describe('PMU exports', () => {
  const table = (header: string, cells: string, gap = ',') =>
    save([header, ...times(6, (i) => `${1.6e9 + i / 10}${gap}${cells}`)]);

  it.each([
    ['L1MAG,L1ANG,C1MAG,C1ANG', ','],
    ['a/L2MAG (Mean),a/L2ANG (Mean),a/C2MAG (Mean),a/C2ANG (Mean)', ','],
    ['B1_VY Magnitude,B1_VY Angle,B1_IB Magnitude,B1_IB Angle', ','],
    ['VRYMag,VRY_Ang,IRMag,IRAng', ','],
    ['VALPM:Magnitude,VALPM:Angle,IAWPM:Magnitude,IAWPM:Angle', ','],
    ['UL1 mag,UL1 angle,IL1 mag,IL1 angle', ','],
    ['"Bus 1 VA Mag" "Bus 1 VA Ang"  "Bus 1 IA Mag" "Bus 1 IA Ang"', ' '],
    [' "Bus 1, VA Mag", "Bus 1, VA Ang", "Bus 1, IA Mag", "Bus 1, IA Ang"', ','],
    ["'Bus 1 VA Mag' 'Bus 1 VA Ang' 'Bus 1 IA Mag' 'Bus 1 IA Ang'", ' '],
  ])('give a voltage and a current phasor for %s', async (names, gap) => {
    const time = names.startsWith("'") ? "'Time'" : 'Time';
    const [{ config }] = await openTracks(
      table(time + gap + names, [7200, 10, 50, 340].join(gap), gap),
    );
    expect(config.stations[0].phasors.map(({ kind }) => kind)).toEqual(['voltage', 'current']);
  });

  it('keep "(Min)" in a name, number blank spare columns, and drop a second time', async () => {
    const file = save([
      'Timestamp (ns),Time (UTC),L1MAG (Min), , ',
      '1600000000000000000,2020-09-13 12:26:40,7,0,0',
    ]);
    expect((await inspectRecording(file)).channels).toMatchObject([
      { name: 'L1MAG (Min)', unit: null, quantity: 'voltage' },
      { name: 'column 4' },
      { name: 'column 5' },
    ]);
  });

  const turning = (name: string, value: (i: number) => number) =>
    save([`Time,${name}`, ...times(200, (i) => `${1.6e9 + i / 10},${value(i).toFixed(4)}`)]);

  it.each([
    ['VA Angle', 'rad', (i: number) => ((3 + 0.06 * i + Math.PI) % (2 * Math.PI)) - Math.PI],
    ['VA Angle', 'rad', (i: number) => (6 + 0.06 * i) % (2 * Math.PI)],
    ['VA Angle', null, (i: number) => 2 + 0.001 * i],
    ['ch7', 'deg', (i: number) => (355 + 0.05 * i) % 360],
    ['ch7', 'deg', (i: number) => (i % 3 === 0 ? 179.9 : -179.95)],
    ['ch7', 'rad', (i: number) => Math.PI - ((6 + 0.06 * i) % (2 * Math.PI))],
    ['a feeder that trips', null, (i: number) => (i < 100 ? 355 + (i % 3) : 0)],
    ['weekday', null, (i: number) => i % 7],
  ])('read %s with the unit %s, by how it wraps', async (name, unit, value) => {
    const [channel] = (await inspectRecording(turning(name, value))).channels;
    expect(channel).toMatchObject({
      unit,
      quantity: unit || name.includes('Angle') ? 'angle' : 'other',
    });
  });
});
