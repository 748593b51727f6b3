import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { fileMaker, readWhole, times } from '../testing/files.js';

const save = fileMaker();
const HEADER = 'time,Süd (kW),Q (kvar)';
const ROWS = [
  '2020-06-15T12:00:00Z,1234.5,-2.25',
  '2020-06-15T12:00:01Z,7,0.5',
  '2020-06-15T12:00:02Z,8,1',
];
const TEXT = `${[HEADER, ...ROWS].join('\n')}\n`;
const EXPECTED = {
  start: '2020-06-15T12:00:00.000Z',
  seconds: [0, 1, 2],
  units: ['kW', 'kvar'],
  values: { Süd: [1234.5, 7, 8], Q: [-2.25, 0.5, 1] },
};
const european = TEXT.replaceAll(',', ';').replaceAll('.', ',');

describe('a table as people save it', () => {
  it.each(
    Object.entries({
      'with a byte-order mark': `\ufeff${TEXT}`,
      'in UTF-16 with tabs': iconv.encode(TEXT.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
      'in big-endian UTF-16 with no mark': iconv.encode(TEXT, 'utf-16be'),
      'in a Windows code page': iconv.encode(TEXT, 'windows-1252'),
      gzipped: gzipSync(TEXT),
      'with mixed line ends': `${HEADER}\r${ROWS[0]}\r\n${ROWS[1]}\n${ROWS[2]}`,
      'with semicolons and decimal commas': european,
      'with thousands points': european.replace('1234', '1.234'),
      'with thousands commas': TEXT.replace('1234.5', '"1,234.5"'),
      'with quotes and spaces': TEXT.replace(/[^,\n]+/g, ' "$&" '),
      "with Excel's separator line": `sep=|\n${TEXT.replaceAll(',', '|')}`,
      'under a title and export details': `Feeder 7,,\nExported,2021-01-01 08:00\nRows,3\n,,\n${TEXT}`,
      'under a row of group names': `,Power,\n${TEXT}`,
      'with its header in a comment': `# logger 2\n# ${TEXT}`,
      'with a row of units': ['time,Süd,Q', 'UTC,[kW],[kVAr]', ...ROWS],
      'with blank rows and a total': [
        HEADER,
        ROWS[0],
        '',
        ' ',
        ROWS[1],
        ROWS[2],
        ',,',
        'Total,1249.5,0',
      ],
      'joined from two exports': [HEADER, ROWS[0], HEADER, ROWS[1], ROWS[2]],
      'with a separator after each row': TEXT.replaceAll('\n', ',\n'),
      'with a row index': [`,${HEADER}`, ...ROWS.map((row, i) => `${i},${row}`)],
      'newest first': [HEADER, ...ROWS.toReversed()],
      'out of order': [HEADER, ROWS[1], ROWS[0], ROWS[2]],
      'cut in its last row': `${TEXT}2020-06-15T12:00:03Z,9`,
      'with a typographic minus': TEXT.replace('-2.25', '−2.25'),
      "with an accountant's minus": TEXT.replace('-2.25', '(2.25)'),
      'with exponents': TEXT.replace('1234.5', '1.2345E+03'),
    }),
  )('reads the same %s', async (_, content) => {
    expect(await readWhole(save(content))).toMatchObject(EXPECTED);
  });

  it.each([
    '2020-06-15 14:30:05.25',
    '2020/06/15 14:30:05.250',
    '2020-06-15T20:00:05,25+0530',
    '2020-06-15 10:30:05.25 EDT',
    '15.06.2020 14:30:05.25',
    '15/06/2020 14:30:05:250',
    '6/15/2020 2:30:05.25 PM',
    '15-Jun-20 14:30:05.25',
    '15 Juni 2020 14:30:05.25',
    'Mon, June 15, 2020 14:30:05.25 UTC',
    '20200615T143005.25Z',
    '1592231405.25',
    '1592231405250',
    '1592231405250000',
    '637278282052500000',
  ])('reads the time %s', async (time) => {
    const { start } = await readWhole(save(['Timestamp;V', `${time};1.5`]));
    expect(start).toBe('2020-06-15T14:30:05.250Z');
  });

  it.each([
    ["a spreadsheet's days", ['Date,V', '43997.5,1', '43997.5000115741,2']],
    ["a spreadsheet's day beside a clock", ['Date,Time,V', '43997,12:00:00,1', '43997,12:00:01,2']],
    ['an unnamed last column', ['V,', '1,1592222400', '2,1592222401']],
    ['the first of two columns, under details', ['Run,7', 't,V', '1592222400,1', '1592222401,2']],
    ['digits alone', ['time,V', '20200615120000,1', '20200615120001,2']],
    [
      'a column of milliseconds',
      ['date,time,ms,V', '2020-06-15,12:00:00,0,1', '2020-06-15,12:00:01,0,2'],
    ],
    [
      'a column for each part',
      ['Year,Month,Day,Hour,Minute,Second,V', '2020,6,15,12,0,0,1', '2020,6,15,12,0,1,2'],
    ],
    [
      'columns set apart by spaces',
      ['date  time  V', '2020-06-15  12:00:00   1', '2020-06-15  12:00:01   2'],
    ],
    ['a zone in the header', ['Time (UTC+2),V', '2020-06-15 14:00:00,1', '2020-06-15 14:00:01,2']],
  ])('reads times as %s', async (_, lines) => {
    const { start, seconds, values } = await readWhole(save(lines));
    expect([start, seconds, values]).toEqual(['2020-06-15T12:00:00.000Z', [0, 1], { V: [1, 2] }]);
  });

  it('follows a clock without dates past midnight', async () => {
    const read = await readWhole(save(['time,V', '23:59:59,1', '00:00:00,2', '00:00:01,3']));
    expect(read).toMatchObject({ start: null, seconds: [0, 1, 2] });
  });

  it('keeps a sensor that says only "no data" for its first thousand rows', async () => {
    const rows = times(1200, (i) => `${1_600_000_000 + i},1,${i < 1000 ? 'No Data' : 5}`);
    expect((await readWhole(save(['time,a,b', ...rows]))).values.b.slice(999, 1001)).toEqual([
      NaN,
      5,
    ]);
  });

  it('returns any names and numbers that were written, in any dialect', async () => {
    const name = fc.stringMatching(/^x[a-zé"',;|]{0,6}$/);
    const number = fc.integer({ min: -1e8, max: 1e8 }).map((n) => n / 16);
    const table = fc.uniqueArray(name, { minLength: 1, maxLength: 4 }).chain((names) =>
      fc.record({
        names: fc.constant(names),
        rows: fc.array(fc.tuple(...names.map(() => number)), { minLength: 1, maxLength: 8 }),
        delimiter: fc.constantFrom(',', ';', '\t'),
        mark: fc.constantFrom('.', ','),
        end: fc.constantFrom('\n', '\r\n'),
      }),
    );
    const property = fc.asyncProperty(table, async ({ names, rows, delimiter, mark, end }) => {
      const cell = (text: string) =>
        /[",;|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      const lines = [
        ['time', ...names],
        ...rows.map((row, i) => [
          `2020-06-15T12:00:0${i}Z`,
          ...row.map((n) => n.toFixed(4).replace('.', mark)),
        ]),
      ];
      const { values } = await readWhole(
        save(lines.map((line) => line.map(cell).join(delimiter)).join(end)),
      );
      expect(values).toEqual(
        Object.fromEntries(names.map((one, i) => [one, rows.map((row) => row[i])])),
      );
    });
    await fc.assert(property, { seed: 3, numRuns: 100 });
  });
});
