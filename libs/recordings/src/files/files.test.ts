import { utils, type WorkSheet, write, type WritingOptions } from '@e965/xlsx';
import { describe, expect, it } from 'vitest';
import { readZonePower } from '../index.js';
import { fileMaker, readWhole, times } from '../testing/files.js';
import { zipOf } from '../testing/zip.js';

const save = fileMaker();
const TABLE = 'time,V\n2020-06-15T12:00:00Z,1\n2020-06-15T12:00:01Z,2\n';
/** 15 June 2020. */
const DAY = 43_997;

function workbook(
  sheets: Record<string, WorkSheet>,
  bookType: WritingOptions['bookType'] = 'xlsx',
  date1904 = false,
): Buffer {
  const book = utils.book_new();
  for (const [name, sheet] of Object.entries(sheets)) utils.book_append_sheet(book, sheet, name);
  book.Workbook = { WBProps: { date1904 } };
  return write(book, { type: 'buffer', bookType });
}
const cell = (v: number, z: string) => ({ t: 'n', v, z });
const sheetOf = (value: number, day = DAY) =>
  utils.aoa_to_sheet([
    ['time', 'V'],
    ...times(2, (i) => [cell(day + 0.5 + i / 24, 'm/d/yy'), value]),
  ]);

describe('a workbook', () => {
  it.each(['xlsx', 'xls', 'xlsb'] as const)(
    'as %s gives what its cells hold, not what they show',
    async (type) => {
      const rows = times(3, (i) => [
        cell(DAY, 'd-mmm'),
        cell(0.5 + i / 864_000, 'mm:ss.0'),
        cell(1.234 + i, '0'),
        i === 1 ? { t: 'e', v: 7 } : cell(0.25, '0%'),
      ]);
      const sheet = utils.aoa_to_sheet(
        [['Plant 7'], [], ['Date', 'Time', 'P (kW)', 'Share'], ...rows],
        { origin: 'C2' } as object,
      );
      const read = await readWhole(save(workbook({ Data: sheet }, type)));
      expect(read).toMatchObject({
        start: '2020-06-15T12:00:00.000Z',
        rateHz: 10,
        values: { P: [1.234, 2.234, 3.234], Share: [0.25, NaN, 0.25] },
      });
    },
  );

  it("counts an old Mac's days from 1904", async () => {
    const file = save(workbook({ Data: sheetOf(1, DAY - 1462) }, 'xlsx', true));
    expect((await readWhole(file)).start).toBe('2020-06-15T12:00:00.000Z');
  });

  it("reads text cells with decimal commas, in Excel 2003's XML", async () => {
    const sheet = utils.aoa_to_sheet([
      ['time', 'zone', 'p_kw', 'q_kvar'],
      ['15.06.2020 12:00', 'a', '1,5', '2'],
    ]);
    const { value } = await readZonePower(save(workbook({ Data: sheet }, 'xlml'))).next();
    expect(value).toMatchObject([{ zone: 'a', pKw: 1.5, line: 2 }]);
  });

  it('takes the one sheet with times, and asks where there are two', async () => {
    const Info = utils.aoa_to_sheet([
      ['Latitude', 45],
      ['Longitude', -73],
    ]);
    expect((await readWhole(save(workbook({ Info, East: sheetOf(1) })))).values.V).toEqual([1, 1]);
    const both = save(workbook({ Info, East: sheetOf(1), West: sheetOf(2) }));
    await expect(readWhole(both)).rejects.toThrow(/several sheets: "East", "West".*--sheet/);
    expect((await readWhole(both, { sheet: 'west' })).values.V).toEqual([2, 2]);
  });
});

describe('a zip archive', () => {
  it('gives its one table, whatever else was packed with it', async () => {
    const files = { 'a/README.txt': 'Hello', '__MACOSX/a/._day.csv': 'x', '/a/../day.csv': TABLE };
    expect((await readWhole(save(zipOf(files)))).values.V).toEqual([1, 2]);
  });

  it('gives its one workbook', async () => {
    const file = save(zipOf({ 'day.xlsx': workbook({ Data: sheetOf(3) }) }));
    expect((await readWhole(file)).values.V).toEqual([3, 3]);
  });

  it.each([
    ['two tables', zipOf({ 'a.csv': TABLE, 'b.csv': TABLE }), /2 files: "a.csv", "b.csv"/],
    ['no table', zipOf({ 'plot.png': 'x' }), /no table or record/],
    ['another archive', zipOf({ 'a.zip': zipOf({ 'a.csv': TABLE }) }), /packed twice/],
    ['too much', zipOf({ 'a.csv': TABLE }, { size: 3e9 }), /3,000 MB.*limit of 1,000 MB/],
    ['too many files', zipOf(Object.fromEntries(times(1001, (i) => [i, '']))), /1,000 files/],
    ['more than it states', zipOf({ 'a.csv': TABLE.repeat(9) }, { size: 20 }), /damaged/],
    ['a wrong checksum', zipOf({ 'a.csv': TABLE }, { checksum: 1 }), /checksum/],
    ['a password', zipOf({ 'a.csv': TABLE }, { flags: 1 }), /password/],
    ['too large a workbook', zipOf({ 'xl/workbook.xml': 'x' }, { size: 2e8 }), /100 MB unpacked/],
    [
      'a workbook larger than it states',
      zipOf({ 'xl/workbook.xml': TABLE }, { size: 9 }),
      /damaged/,
    ],
    ['a broken workbook', zipOf({ 'xl/workbook.xml': 'x' }), /cannot be read as an Excel workbook/],
  ])('is refused for %s', async (_, bytes, message) => {
    await expect(readWhole(save(bytes))).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
  });
});
