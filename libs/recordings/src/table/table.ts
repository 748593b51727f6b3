import { counted, InputError } from '@sunkeel/contracts';
import type { Input } from '../files/file-format.js';
import type { ReadOptions } from '../read-options.js';
import { lineError, quoted } from '../wording.js';
import { findNumberStyle } from './decimal-mark.js';
import { findDelimiter } from './delimiter.js';
import { bodyRecords, type Column, type Layout, readLayout } from './layout.js';
import { type NumberStyle, parseNumber, possibleMarks } from './numbers.js';
import { fileRecords, isBlank, isFiller, type RecordSource, type TableRecord } from './records.js';
import { chooseSheet } from './sheets.js';
import { TimeReader } from './time-reader.js';
import { findTimeStyle, type TimeStyle } from './time-style.js';

const MAX_FOOTER_ROWS = 10;

export interface Table extends Layout {
  numbers: NumberStyle;
  times: TimeStyle;
  /** Cells that the user has called missing, as text and as numbers. */
  missing: Set<string | number>;
}

export interface TimedRow extends TableRecord {
  /** Whole seconds from 1970, or from the start if the table has no dates. */
  seconds: number;
  fraction: number;
  offsetSeconds: number;
  isZoneless: boolean;
  /** The numbers of the columns asked for. NaN is missing. */
  values: number[];
}

async function recordsOf({ file, format }: Input, options: ReadOptions): Promise<RecordSource> {
  if (format === 'workbook') return chooseSheet(file, options);
  const delimiter = await findDelimiter(file, options);
  return { file: file.name, delimiter, records: (given) => fileRecords(file, delimiter, given) };
}

export async function openTable(input: Input, options: ReadOptions): Promise<Table> {
  const layout = await readLayout(await recordsOf(input, options), options);
  const numbers = await findNumberStyle(layout);
  const missing = new Set(
    options.missing?.flatMap((text) => (isBlank(text) ? [] : [text, Number(text)])),
  );
  return { ...layout, numbers, missing, times: await findTimeStyle(layout, numbers) };
}

/** The columns that are not part of the time. */
export function dataColumns({ columns, times }: Table): Column[] {
  return columns.filter((column) => !times.columns.includes(column));
}

function widthProblem(cells: string[], width: number): string | undefined {
  const fits =
    cells.length === width || (cells.length > width && cells.slice(width).every(isBlank));
  return fits ? undefined : `the row has ${counted(cells.length, 'cell')} and the table ${width}.`;
}

/** The numbers of a row's cells, or what is wrong with one. */
function readValues(table: Table, cells: string[], columns: Column[]): number[] | string {
  const values: number[] = [];
  for (const { index, name } of columns) {
    const cell = cells[index];
    const value = parseNumber(cell, table.numbers);
    if (
      table.missing.size > 0 &&
      (table.missing.has(cell.trim()) || table.missing.has(value ?? ''))
    ) {
      values.push(NaN);
    } else if (value !== undefined) {
      values.push(value);
    } else {
      const advice =
        possibleMarks(cell).length > 0
          ? `The decimal mark was taken to be a ${table.numbers.mark}; --decimal-mark sets it.`
          : 'If it stands for no value, name it with --missing.';
      return `${quoted(cell.trim())} in column ${quoted(name)} is not a number. ${advice}`;
    }
  }
  return values;
}

/**
 * A table's rows in file order. A bad row is refused, unless nothing good follows it: totals and a
 * row cut short end many exports.
 */
export async function* timedRows(table: Table, columns: Column[]): AsyncGenerator<TimedRow[]> {
  const { file, options } = table;
  const clock = new TimeReader(table.times, table.numbers);
  const textOf = (cells: string[]): string => cells.join('\t').replaceAll('\ufeff', '').trim();
  const headers = new Set(table.header.map(({ cells }) => textOf(cells)));
  let bad: { line: number; problem: string } | undefined;
  let badRows = 0;
  let goodRows = 0;
  const refusal = (line: number, problem: string): InputError =>
    lineError(
      file,
      line,
      goodRows > 0 ? `${problem} To leave such rows out, add --skip-bad-rows.` : problem,
    );

  let blankLines = 0;
  /** In a table without times, each row but a blank line, a comment or a header moves the clock. */
  const hasTakenStep = (cells: string[]): boolean => {
    const isBlankLine = cells.length === 1 && isBlank(cells[0]);
    if (isBlankLine) blankLines++;
    if (isBlankLine || (isFiller(cells) && !cells.every(isBlank)) || headers.has(textOf(cells)))
      return false;
    if (blankLines > 0)
      options.onWarning?.('Blank lines among the rows were not counted as steps.');
    clock.takeStep();
    return true;
  };

  for await (const records of bodyRecords(table)) {
    const rows: TimedRow[] = [];
    for (const { line, cells } of records) {
      if (!table.times.time && !hasTakenStep(cells)) continue;
      const problem = widthProblem(cells, table.columns.length) ?? clock.read(cells);
      const values = problem ?? readValues(table, cells, columns);
      if (typeof values === 'string') {
        if (isFiller(cells) || headers.has(textOf(cells))) continue;
        bad ??= { line, problem: values };
        badRows++;
        const isWhole = cells.length >= table.columns.length;
        const mayEnd = problem && !(isWhole && /^\s*\d/.test(cells[table.times.time?.index ?? 0]));
        if (options.skipBadRows || (mayEnd && badRows <= MAX_FOOTER_ROWS)) continue;
        throw refusal(bad.line, bad.problem);
      }
      if (bad && !options.skipBadRows) throw refusal(bad.line, bad.problem);
      const { seconds, fraction, offsetSeconds, isZoneless } = clock;
      rows.push({ line, cells, seconds, fraction, offsetSeconds, isZoneless, values });
      goodRows++;
    }
    if (rows.length > 0) yield rows;
  }
  if (bad && goodRows === 0) throw refusal(bad.line, bad.problem);
  if (goodRows === 0) throw new InputError(`${file} has no rows of data.`);
  if (bad) {
    options.onWarning?.(
      `Left out ${counted(badRows, 'row')}, first line ${bad.line}: ${bad.problem}`,
    );
  }
}

/** Refuses local times that repeat an hour, which would otherwise be shuffled together. */
export function refuseRepeatedHour(table: Table, row: TimedRow, previousSeconds: number): void {
  const back = previousSeconds - row.seconds;
  const isOnTheHour = row.seconds % 3600 <= 3600 - back;
  if (
    row.isZoneless &&
    back >= 2700 &&
    back <= 3600 &&
    isOnTheHour &&
    row.seconds % 86_400 < 4 * 3600
  ) {
    throw lineError(
      table.file,
      row.line,
      'the time steps back an hour, as at the end of summer time. Add --time-zone with the ' +
        "zone's name, such as America/Toronto, or UTC if the rows are only out of order.",
    );
  }
}
