import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { InputError } from '@sunkeel/contracts';
import { inspectRecording } from '../index.js';
import { fileMaker, readWhole, times } from '../testing/files.js';

const save = fileMaker();
const row = (second: number, rest: string) =>
  `${new Date(1e12 + second * 1000).toISOString()},${rest}`;

describe('an ambiguous table', () => {
  it('asks for the order of 03/04/2020, and follows the answer', async () => {
    const file = save(['time,V', '03/04/2020 10:00:00,1']);
    await expect(readWhole(file)).rejects.toThrow(/line 2.*"03\/04\/2020".*--date-order dmy/);
    expect((await readWhole(file, { dateOrder: 'mdy' })).start).toMatch(/^2020-03-04/);
    expect((await readWhole(file, { dateOrder: 'dmy' })).start).toMatch(/^2020-04-03/);
  });

  it('settles the order by a day far down the file, or by a midnight', async () => {
    const far = [...times(5000, () => '03/04/2020 10:00:00,1'), '03/14/2020 10:00:00,1'];
    expect((await readWhole(save(['time,V', ...far]))).start).toMatch(/^2020-03-04/);
    const midnight = ['time,V', '03/04/2020 23:59:59,1', '04/04/2020 00:00:00,1'];
    expect(await readWhole(save(midnight))).toMatchObject({
      start: '2020-04-03T23:59:59.000Z',
      seconds: [0, 1],
    });
  });

  it('asks what 1,234 means unless another number tells', async () => {
    const lines = ['time,V', row(0, '"1,234"'), row(1, '987')];
    await expect(readWhole(save(lines))).rejects.toThrow(/line 2: "1,234".*--decimal-mark/);
    expect((await readWhole(save(lines), { decimalMark: 'point' })).values.V).toEqual([1234, 987]);
    expect((await readWhole(save([...lines, row(2, '"0,5"')]))).values.V).toEqual([
      1.234, 987, 0.5,
    ]);
  });

  it('finds the decimal mark after a night of zeros', async () => {
    const rows = times(3000, (i) => `${1_600_000_000 + i}\t${i < 2999 ? 0 : '2,5'}`);
    expect((await readWhole(save(['time\tV', ...rows]))).values.V.at(-1)).toBe(2.5);
  });

  it('asks for the time zone when an hour repeats, and then tells the two apart', async () => {
    const clocks = ['01:40', '01:50', '01:00', '01:10'];
    const file = save(['time,V', ...clocks.map((clock, i) => `2020-11-01 ${clock},${i}`)]);
    await expect(readWhole(file)).rejects.toThrow(/line 4.*summer time.*--time-zone/);
    expect(await readWhole(file, { timeZone: 'America/Toronto' })).toMatchObject({
      start: '2020-11-01T05:40:00.000Z',
      seconds: [0, 600, 1200, 1800],
    });
  });

  it('says when it has assumed a code page or a time zone', async () => {
    const file = save(iconv.encode('time,Ток\n2020-06-15 12:00,1\n', 'windows-1251'));
    expect((await readWhole(file)).warnings).toMatch(/--encoding[^]*--time-zone/);
    const told = await readWhole(file, { encoding: 'windows-1251', timeZone: '+03:00' });
    expect(told).toMatchObject({
      start: '2020-06-15T09:00:00.000Z',
      values: { Ток: [1] },
      warnings: '',
    });
  });
});

describe('a bad table', () => {
  it.each([
    ['nothing', '', /is empty/],
    ['only a header', ['time,V'], /no rows of data/],
    [
      'a word before a number',
      ['time,V', row(0, '1'), row(1, 'about 5')],
      /line 3: "about 5".*"V"/,
    ],
    [
      'points that may group thousands',
      ['time;a;b', '0;1.083;992', '1;1.080;989'],
      /"1.083".*--decimal-mark/,
    ],
    [
      'a date in another order',
      ['time,V', '2020-03-04 10:00,1', '04/03/2020 10:01,1', '2020-03-04 10:02,1'],
      /line 3.*--date-order/,
    ],
    [
      'an offset that stops',
      ['time,V', '2020-03-04T10:00-05:00,1', '2020-03-04T10:01,1'],
      /line 3.*--time-zone/,
    ],
    ['both decimal marks', ['time;V', '0;1.5', '1;2.5', '2;3,5'], /line 4.*--decimal-mark/],
    [
      'bare decimal commas',
      ['time,V', row(0, '1,5'), row(1, '2,5')],
      /3 cells and the header names 2/,
    ],
    [
      'a cell too few',
      ['time,a,b', row(0, '1,2'), row(1, '1'), row(2, '1,2')],
      /line 3.*--skip-bad-rows/,
    ],
    ['30 February', ['time,V', '2020-02-29 10:00,1', '2020-02-30 10:00,1'], /line 3.*"2020-02-30"/],
    ['a damaged first time', ['time,V', 'x020-02-28,1', '2020-02-29,1', '2020-03-01,1'], /line 2/],
    ['a zone with several meanings', ['time,V', '2020-02-28 10:00 CST,1'], /"CST".*--time-zone/],
    [
      'stamps ruined by a spreadsheet',
      ['time,V', '1.48412E+18,1', '1.48412E+18,2'],
      /lost its last digits/,
    ],
    ['seconds or days', ['time,V', '43997.5,1', '43997.75,2'], /--time-unit/],
    ['an open quote', ['time,V', row(0, '1'), row(1, '"2'), row(2, '3')], /line 3.*never closed/],
    [
      'a unit that changes',
      ['time,tag,value,unit', row(0, 'P,1,kW'), row(1, 'P,1,MW')],
      /line 3.*"kW" to "MW"/,
    ],
    ['too long a line', 'x'.repeat(3e6), /line 1.*1,000,000 characters/],
    ['too many columns', [times(10_001, String).join(',')], /10,000 columns/],
    [
      'too many series',
      ['time,tag,value', ...times(20_001, (i) => row(0, `t${i},1`))],
      /20,000 channels/,
    ],
    ['a workbook', Buffer.from('PK\x03\x04....'), /damaged zip archive or Excel workbook/],
    ['JSON', '[{"time": 1}]', /JSON/],
    [
      'half a gzip file',
      gzipSync(times(500, (i) => row(i, '1')).join('\n')).subarray(0, 300),
      /damaged gzip/,
    ],
  ])('is refused for %s', async (_, content, message) => {
    const error = await readWhole(save(content)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  it('leaves out bad rows and named values when told to', async () => {
    const file = save(['time,V', row(0, '1'), 'reboot', row(1, '-9999.0'), row(2, '3')]);
    const { values, warnings } = await readWhole(file, { skipBadRows: true, missing: ['-9999'] });
    expect(values.V).toEqual([1, NaN, 3]);
    expect(warnings).toMatch(/Left out 1 row, first line 3/);
  });

  it("keeps a file's control characters out of its messages", async () => {
    const error = await readWhole(save(['time,V', row(0, '1'), row(1, '\x1b[2J5')])).catch(
      (thrown) => thrown,
    );
    expect(error.message).toContain('"\ufffd[2J5"');
  });

  it('is read or refused, never crashed on, whatever the damage', async () => {
    const good = [
      'date,time,zone,P (kW),f',
      ...times(12, (i) => `15/06/2020,10:00:0${i >> 1}.5,z${i % 2},${i}.5,50`),
    ].join('\n');
    const edit = fc.tuple(
      fc.nat(good.length),
      fc.nat(40),
      fc.stringMatching(/^[-\n",;:.e09 #\0é]{0,14}$/),
    );
    const property = fc.asyncProperty(fc.array(edit, { maxLength: 4 }), async (edits) => {
      const text = edits.reduce(
        (all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut),
        good,
      );
      const outcome = await inspectRecording(save(text)).catch((thrown) => thrown);
      return outcome instanceof InputError || outcome.rows > 0;
    });
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });
});
