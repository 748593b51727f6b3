import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FIELD_PLANT } from '@sunkeel/feeder';
import { inspectRecording, openTracks, readIrradiance } from '@sunkeel/recordings';
import { smallestBatteryKwh } from '@sunkeel/study';
import { readWhole } from '../../libs/recordings/src/testing/files.js';
import { scenarioOf } from '../../libs/study/src/testing/scenario.js';
import { scratchFolder, sunkeel } from '../support/cli.js';
import { fieldFile } from '../support/field-data.js';

const out = scratchFolder();
const sample = (path: string) => fieldFile('../samples', path);
const table = (name: string) => sample(`cases/tables/${name}`);
let runs = 0;

const study = (file: string, ...flags: string[]) =>
  sunkeel([
    'simulate',
    '--irradiance',
    file,
    '--plant',
    'ideal',
    '--out',
    join(out, `${runs++}`),
    '--json',
    ...flags,
  ]);

async function json(outcome: ReturnType<typeof sunkeel>) {
  const { status, stdout, stderr } = await outcome;
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe('simulate', { tags: 'slow' }, () => {
  it.each<[string, string, ...string[]]>([
    ['weather-no-units.csv', 'Global Horizontal'],
    ['toa5-no-units.dat', 'POAIrrad1_Avg'],
    ['clearsky-first.csv', 'GHI'],
    ['station-name-has-ghi.csv', 'Mast 1 (POA GHI), Sun'],
    ['ghi-flag.csv', 'ghi'],
    ['per-unit.csv', 'irradiance'],
    ['pv-kw.csv', 'PV power'],
    ['pv-kw-snake.csv', 'pv_kw'],
    ['energy-per-step.csv', 'GHI'],
    ['one-table.zip', 'GHI a'],
    ['station-daily.dat', 'column 9', '--sensors', '9'],
    ['no-time.csv', 'column 1', '--step', '60', '--unit', '1=pu'],
  ])('finds the series of %s in %s', async (name, sensor, ...flags) => {
    const { zones } = await json(study(table(name), ...flags));
    expect(Object.values(zones)).toMatchObject([{ sensor, pvKwh: 11.08, ramps: 2 }]);
  });

  it('makes a zone of each of two files', async () => {
    const { zones } = await json(
      study(table('sensor-a.csv'), '--irradiance', table('sensor-b.csv')),
    );
    expect(Object.values(zones)).toMatchObject([{ pvKwh: 11.08 }, { pvKwh: 11.17 }]);
  });

  it('refuses watts with no unit as power, and takes them once told', async () => {
    const file = table('pv-watts-no-unit.csv');
    expect(await study(file)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('PV power'),
    });
    expect((await json(study(file, '--unit', 'ac_power=W'))).total.ramps).toBe(2);
  });

  it.each([
    ['pvlib/midc_20181014.txt', 'Global PSP', 618.06],
    ['pecos/MET_2015_11_11.dat', 'Global_Wm2_Avg', 833.51],
  ])('gives the energy of %s', async (name, sensor, pvKwh) => {
    const { zones } = await json(study(sample(`weather/${name}`)));
    expect(Object.values(zones)).toMatchObject([{ sensor, pvKwh }]);
  });

  it("takes a weather station's global irradiance, day by day", async () => {
    const { zones, decidingDays } = await json(
      study(sample('weather/pvanalytics/rmis_weather_data.csv')),
    );
    expect(Object.values(zones)).toMatchObject([{ sensor: 'Global Horizontal' }]);
    expect(decidingDays.find(({ date }) => date === '2022-01-01').pvKwh).toBeCloseTo(138, 0);
  });

  it("takes a roof's power in watts", async () => {
    const file = sample('weather/pvanalytics/serf_east_1min_ac_power.csv');
    const watts = readFileSync(file, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((row) => Math.max(0, +row.split(',')[1]));
    const { zones } = await json(study(file, '--unit', '2=W'));
    expect(zones.z1).toMatchObject({
      der: { pvKw: 5 },
      pvKwh: expect.closeTo(watts.reduce((a, b) => a + b) / 60_000, 1),
    });
  });

  it('undersizes the battery on coarse rows by what the warning says', async () => {
    const july = fieldFile('solar', 'varennes_2014-07-17_very-variable.csv');
    const { startMs, wattsPerM2 } = await readIrradiance(july, { sensors: ['VAR01'] });
    const sizes = [1, 10, 60, 300].map((step) => {
      const means = wattsPerM2[0].slice();
      for (let at = 0; at < means.length; at += step) {
        const part = means.subarray(at, at + step);
        part.fill(part.reduce((a, b) => a + b) / part.length);
      }
      return smallestBatteryKwh(scenarioOf([means], { startMs, plant: FIELD_PLANT })) ?? NaN;
    });
    console.log(`Smallest battery for means of 1, 10, 60 and 300 s: ${sizes.join(', ')} kWh`);
    expect(sizes[2] / sizes[0]).toSatisfy((share) => share > 0.65 && share < 0.85);
    expect(sizes[3] / sizes[0]).toBeLessThan(0.5);
  });
});

describe('inspect', { tags: 'slow' }, () => {
  const minutes = { rateHz: 1 / 60, gaps: [] };
  const relay = {
    start: '2024-06-15T12:00:00Z',
    rows: 4,
    rateHz: 1000,
    channels: [
      { name: 'VA', unit: 'kV', min: 10, max: 10.3 },
      { name: 'IA', unit: 'A', min: 100, max: 103 },
    ],
  };

  it.each(
    Object.entries({
      'cases/tables/upmu-raw.csv': {
        rateHz: 120,
        channels: ['voltage', 'angle', 'current', 'angle'].map((quantity) => ({ quantity })),
      },
      'cases/tables/nbsp-zone.csv': {
        channels: [{ name: 'North Yard p_kw' }, { name: 'North Yard q_kvar' }],
      },
      'cases/tables/inverter-export.csv': {
        channels: [
          { name: 'Total yield', unit: 'kWh' },
          { name: 'Power', unit: 'kW' },
        ],
      },
      'cases/tables/ns-and-readable.csv': {
        channels: expect.arrayContaining([
          expect.objectContaining({ name: 'site/7/L1MAG (Min)', unit: null }),
        ]),
      },
      'cases/tables/blank-spare-names.csv': { rows: 6, rateHz: 25 },
      'cases/tables/date-mst.csv': { start: '2024-06-05T19:00:00Z' },
      'cases/tables/year-doy-hhmm.csv': { start: '2024-06-15T18:57:00Z', rows: 6, ...minutes },
      'cases/tables/sec-year-doy-hhmm.txt': { start: '2024-06-15T11:59:57Z', rows: 6, rateHz: 1 },
      'cases/tables/station-daily.dat': { start: '2024-06-15T18:00:00Z', rows: 6, ...minutes },
      'cases/tables/iso-interval.csv': { start: '2024-06-15T12:00:00Z', rows: 6, ...minutes },
      'cases/tables/compact-colon.csv': {
        start: '2024-06-15T10:10:00Z',
        rows: 6,
        rateHz: 1 / 3600,
      },
      'cases/tables/hour-hidden.xlsx': {
        start: '2024-06-15T12:00:00Z',
        rows: 6,
        rateHz: 10,
        channels: [{ min: 50, max: 50.05 }],
      },
      'cases/tables/relay.cfg': relay,
      'cases/tables/relay-bin.cfg': relay,
      'cases/tables/relay-1991.cfg': relay,
      'cases/tables/relay.cff': relay,
      'weather/pvlib/midc_raw_20181018.txt': { rows: 1440, ...minutes },
      'weather/pvlib/surfrad-slv16001.dat': {
        start: '2016-01-01T00:00:00Z',
        rows: 1440,
        ...minutes,
      },
      'weather/pecos/simple.xlsx': {
        start: '2015-01-01T00:00:00Z',
        rows: 95,
        rateHz: 1 / 900,
        channels: [{ name: 'A' }, { name: 'B' }, { name: 'C' }, { name: 'D', missing: 3 }],
      },
      'weather/solax/Dummy_Site_2023-06.xls': { rows: 30, rateHz: 1 / 86_400 },
    }),
  )('reads %s', async (name, expected) => {
    expect(await json(sunkeel(['inspect', sample(name), '--json']))).toMatchObject(expected);
  });

  const records = JSON.parse(readFileSync(sample('comtrade/expected.json'), 'utf8'));
  const near = (value: number) =>
    expect.toSatisfy((actual) => Math.abs(actual - value) <= 1e-6 * Math.abs(value) + 1e-9);

  it.each(records)(
    'agrees with a separate reader on $cfg',
    async ({ cfg, encoding, rows, channels }) => {
      const file = sample(`comtrade/${cfg}`);
      const inspection = await inspectRecording(file, { encoding });
      const { values } = await readWhole(file, { encoding, waveforms: 'samples' });
      expect(inspection.rows).toBe(rows);
      for (const [i, { name, first, min, max }] of channels.entries()) {
        const read = inspection.channels[i];
        expect(read).toMatchObject({
          name: name.replace(/ +/g, ' '),
          min: near(min),
          max: near(max),
        });
        expect(values[read.name].slice(0, first.length)).toEqual(first.map(near));
      }
    },
  );
});

it.each(['upmu-wrap.csv', 'radians-unmarked.csv'])(
  'analyze finds nothing in the wraps of %s',
  async (name) => {
    const { findings } = await json(
      sunkeel(['analyze', table(name), '--method', 'transients', '--json']),
    );
    expect(findings).toEqual([]);
  },
);

it.each([
  ['cases/tables/upmu-raw.csv', 120, 2],
  ['cases/tables/r-phase-names.csv', 25, 3],
  ['comtrade/wisp/3.cfg', 50, 8],
  ['comtrade/drew/real_1999_bin.cfg', 50, 6],
])('%s replays at %d frames a second with %d phasors', async (name, dataRate, phasors) => {
  const [{ config }] = await openTracks(sample(name));
  expect([config.dataRate, config.stations[0].phasors.length]).toEqual([dataRate, phasors]);
});
