import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '@sunkeel/contracts';
import { inspectRecording, openTracks, type ReadOptions } from '../index.js';
import { folderMaker, readWhole, times } from '../testing/files.js';
import { zipOf } from '../testing/zip.js';

const saveAll = folderMaker();
const VA = 'VA,A,,kV,0.5,1,0,-32767,32767,100,1,S';

/** A .cfg with one status channel, laid out by IEEE C37.111. */
function configOf({
  year = '1999',
  analogs = [VA],
  rates = ['1', '10,3'],
  date = '05/06/2023',
  format = 'ASCII',
  end = ['1'],
}): string {
  const channels = [...analogs.map((line, i) => `${i + 1},${line}`), '1,Trip,,,0'];
  const stamps = [`${date},12:00:00.250000`, `${date},12:00:00.350000`];
  const counts = `${channels.length},${analogs.length}A,1D`;
  return [
    `Yard,Relay,${year}`,
    counts,
    ...channels,
    '50',
    ...rates,
    ...stamps,
    format,
    ...end,
    '',
  ].join('\r\n');
}

/** Rows of a sample's number, its stamp, one analog value and one word of status. */
function binary(rows: number[][], write: 'writeInt16LE' | 'writeInt32LE' | 'writeFloatLE'): Buffer {
  return Buffer.concat(
    rows.map(([number, stamp, value, status]) => {
      const sample = Buffer.alloc(write === 'writeInt16LE' ? 12 : 14);
      sample.writeUInt32LE(number, 0);
      sample.writeUInt32LE(stamp, 4);
      sample.writeUInt16LE(status, sample[write](value, 8));
      return sample;
    }),
  );
}
const ascii = (rows: (number | string)[][]) => `${rows.join('\r\n')}\r\n`;
const rowsWith = (missing: number) => [
  [1, 0, 10, 0],
  [2, 100_000, missing, 0],
  [3, 200_000, -4, 1],
];
const recordOf = (config: string, data: string | Buffer) =>
  join(saveAll({ 'r.cfg': config, 'R.DAT': data }), 'r.cfg');
const samples: ReadOptions = { waveforms: 'samples' };
const EXPECTED = {
  start: '2023-06-05T12:00:00.250Z',
  rateHz: 10,
  values: { VA: [6, NaN, -1], Trip: [0, 0, 1] },
};

describe('a COMTRADE record', () => {
  it.each([
    [
      '1991',
      { year: '', date: '06/05/23', analogs: ['VA,A,,kV,0.5,1,0,-99,99'], end: [] },
      ascii(rowsWith(999_999)),
    ],
    ['1999', {}, ascii(rowsWith(99_999))],
    ['1999, binary', { format: 'binary' }, binary(rowsWith(-32_768), 'writeInt16LE')],
    [
      '2013, 32 bits',
      { year: '2013', format: 'BINARY32' },
      binary(rowsWith(-(2 ** 31)), 'writeInt32LE'),
    ],
    ['2013, float', { year: '2013', format: 'FLOAT32' }, binary(rowsWith(NaN), 'writeFloatLE')],
    [
      'stamps and no rate',
      { rates: ['0', '0,3'], end: ['1000'] },
      ascii([
        [1, 0, 10, 0],
        [2, 100, '', 0],
        [3, 200, -4, 1],
      ]),
    ],
  ])('of %s reads the same from a .cfg, a .dat, a .cff and a zip', async (_, settings, data) => {
    const config = configOf(settings);
    const marker = typeof data === 'string' ? 'ASCII' : `BINARY: ${data.length}`;
    const head = `--- file type: CFG ---\r\n${config}--- file type: HDR ---\r\nA fault\r\n--- file type: DAT ${marker} ---\r\n`;
    const folder = saveAll({
      'r.cfg': config,
      'r.dat': data,
      'one.cff': Buffer.concat([Buffer.from(head), Buffer.from(data), Buffer.from('\r\n')]),
      'r.zip': zipOf({ 'r.hdr': 'A fault', 'r.dat': data, 'r.cfg': config }),
    });
    for (const name of ['r.cfg', 'r.dat', 'one.cff', 'r.zip']) {
      expect(await readWhole(join(folder, name)), name).toMatchObject(EXPECTED);
    }
  });

  it('is read from a .cff that an editor has saved as UTF-16', async () => {
    const text = `\ufeff--- file type: CFG ---\n${configOf({})}--- file type: DAT ASCII ---\n${ascii(rowsWith(99_999))}`;
    const folder = saveAll({ 'r.cff': Buffer.from(text, 'utf16le') });
    expect(await readWhole(join(folder, 'r.cff'))).toMatchObject(EXPECTED);
  });

  it('follows its time code, and gives primary values when asked', async () => {
    const file = recordOf(
      configOf({ year: '2013', end: ['1', '-5h30,-5h30', '0,0'] }),
      ascii(rowsWith(0)),
    );
    expect(await readWhole(file)).toMatchObject({
      start: '2023-06-05T17:30:00.250Z',
      warnings: expect.stringMatching(/secondary.*--primary/),
    });
    expect(await readWhole(file, { primary: true })).toMatchObject({
      values: { VA: [600, 100, -100] },
      warnings: '',
    });
  });

  it('changes rate without a gap', async () => {
    const file = recordOf(
      configOf({ rates: ['2', '8,3', '1,5'] }),
      ascii(times(5, (i) => [i + 1, '', 1, 0])),
    );
    expect((await readWhole(file)).seconds).toEqual([0, 0.125, 0.25, 1.25, 2.25]);
    expect(await inspectRecording(file)).toMatchObject({
      gaps: [],
      evenlySpaced: false,
      record: { ratesHz: [8, 1] },
    });
  });

  it('follows binary stamps past 32 bits', async () => {
    const rows = times(4, (i) => [i + 1, (i * 1.8e9) % 2 ** 32, 1, 0]);
    const file = recordOf(
      configOf({ rates: ['0', '0,4'], format: 'BINARY' }),
      binary(rows, 'writeInt16LE'),
    );
    expect((await readWhole(file)).seconds).toEqual([0, 1800, 3600, 5400]);
  });

  it('of waveforms is said to be one, gives their RMS, and is not replayed', async () => {
    const wave = (i: number) =>
      (i < 500 ? 1000 : 700) * Math.SQRT2 * Math.sin((2 * Math.PI * 49.8 * i) / 1000);
    const config = configOf({
      analogs: ['VA,A,,V,1,0,0,-32767,32767,1,1,P'],
      rates: ['1', '1000,1000'],
    });
    const file = recordOf(config, ascii(times(1000, (i) => [i + 1, '', wave(i).toFixed(2), 0])));
    expect(await inspectRecording(file)).toMatchObject({ rows: 1000, record: { waveform: true } });
    const { rateHz, values, warnings } = await readWhole(file);
    expect([rateHz, warnings]).toEqual([50, expect.stringContaining('is a waveform record')]);
    expect(values['VA RMS'].slice(0, 24)).toEqual(times(24, () => expect.closeTo(1000, 1)));
    expect(values['VA RMS'].slice(25)).toEqual(times(23, () => expect.closeTo(700, 1)));
    expect((await readWhole(file, samples)).seconds).toHaveLength(1000);
    await expect(openTracks(file)).rejects.toThrow(/is a waveform record/);
  });

  it.each([
    ['magnitude and angle', ['Bay:V1,Pm,,kV', 'Bay:V1,Pa,,Rads'], [5, Math.atan2(4, 3)]],
    ['real and imaginary parts', ['Bay:V1,Pr,,kV', 'Bay:V1,Pi,,kV'], [3, 4]],
  ])('of phasors as %s is replayed', async (_, names, pair) => {
    const analogs = names.map((name) => `${name},1,0,0,-9,9,1,1,P`);
    const data = ascii(times(3, (i) => [i + 1, '', ...pair, 0]));
    const [track] = await openTracks(recordOf(configOf({ analogs }), data));
    expect(track.config).toMatchObject({
      dataRate: 10,
      stations: [{ name: 'Bay', nominalHz: 50 }],
    });
    const { value } = await track.frames()[Symbol.asyncIterator]().next();
    expect(value[0].readings[0].phasors).toEqual([
      { magnitude: 5000, angleRad: expect.closeTo(0.9273, 4) },
    ]);
  });

  it('that is cut short is read as far as it goes, with a warning', async () => {
    const { values, warnings } = await readWhole(recordOf(configOf({}), '1,0,10,0\n2,1,10,0\n3,2'));
    expect(values.VA).toEqual([6, 6]);
    expect(warnings).toMatch(/middle of a sample[^]*2 samples.*declares 3/);
  });

  it.each([
    ['an unknown format', configOf({ format: 'BCD' }), '1', /line 10.*"BCD"/],
    [
      'a word for a multiplier',
      configOf({ analogs: [VA.replace('0.5', 'x')] }),
      '1',
      /line 3.*multiplier/,
    ],
    [
      'a decimal comma',
      configOf({ analogs: [VA.replace('0.5', '0,5')] }),
      '1',
      /line 3.*decimal comma/,
    ],
    ['a field too many', configOf({}), '1,0,1,2,0\n', /line 1.*5 fields/],
    [
      'samples of another size',
      configOf({ format: 'BINARY' }),
      binary(rowsWith(0), 'writeInt32LE'),
      /does not match/,
    ],
    ['no time at all', configOf({ rates: ['0', '0,3'] }), '1,,1,0\n', /no sampling rate/],
  ])('is refused for %s', async (_, config, data, message) => {
    await expect(readWhole(recordOf(config, data))).rejects.toThrow(message);
  });

  it('names the half that is missing', async () => {
    const folder = saveAll({ 'a.cfg': configOf({}), 'b.dat': binary(rowsWith(0), 'writeInt16LE') });
    await expect(readWhole(join(folder, 'a.cfg'))).rejects.toThrow(/COMTRADE.*no \.dat/);
    await expect(readWhole(join(folder, 'b.dat'))).rejects.toThrow(/COMTRADE.*no \.cfg/);
  });

  it('is read or refused, never crashed on, whatever the damage', async () => {
    const good = configOf({ year: '2013', rates: ['2', '8,2', '1,3'], end: ['1', '0,0'] });
    const edit = fc.tuple(
      fc.integer({ min: 25, max: good.length }),
      fc.nat(4),
      fc.stringMatching(/^[-\n,.e09]{0,12}$/),
    );
    const property = fc.asyncProperty(edit, async ([at, cut, put]) => {
      const file = recordOf(good.slice(0, at) + put + good.slice(at + cut), ascii(rowsWith(0)));
      const outcome = await inspectRecording(file).catch((thrown) => thrown);
      return outcome instanceof InputError || outcome.rows > 0;
    });
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });
});
