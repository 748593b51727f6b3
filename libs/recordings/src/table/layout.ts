import { InputError } from '@sunkeel/contracts';
import { named } from '../names.js';
import { type ReadOptions, withoutProgress } from '../read-options.js';
import { parseUnit } from '../units.js';
import { listed, quoted } from '../wording.js';
import { findDelimiter } from './delimiter.js';
import { type Heading, readHeadings } from './header.js';
import { isMissingToken, isPlainNumber, possibleMarks } from './numbers.js';
import { fileRecords, isBlank, isFiller, type TableRecord } from './records.js';
import { isDigitsStamp, stampKind } from './stamps.js';

const SAMPLE_ROWS = 400;
const SAMPLE_CELLS = 100_000;
const MIN_SAMPLE_ROWS = 30;

export type CellKind = 'stamp' | 'date' | 'clock' | 'number' | 'text' | 'empty';

export interface Column extends Heading {
  index: number;
  kind: CellKind;
}

/** Where a file's table starts and what its columns hold, judged from its first rows. */
export interface Layout {
  file: string;
  options: ReadOptions;
  delimiter: string;
  columns: Column[];
  /** The rows above the data. */
  header: TableRecord[];
  /** The first rows of data. */
  sample: TableRecord[];
}

function kindOf(cell = ''): CellKind {
  if (isDigitsStamp(cell.trim())) return 'stamp';
  if (isPlainNumber(cell)) return 'number';
  if (isMissingToken(cell)) return 'empty';
  return possibleMarks(cell).length > 0 ? 'number' : (stampKind(cell.trim()) ?? 'text');
}

function commonest<T>(values: T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

/** Words among numbers are missing values, so a column is text only if it has little else. */
function columnKind(rows: CellKind[][], index: number): CellKind {
  const kinds = rows.map((row) => row[index] ?? 'empty').filter((kind) => kind !== 'empty');
  const typed = kinds.filter((kind) => kind !== 'text');
  if (kinds.length === 0) return 'empty';
  return typed.length * 10 < kinds.length ? 'text' : (commonest(typed) ?? 'text');
}

export function isTemporal(kind: CellKind): boolean {
  return kind === 'stamp' || kind === 'date' || kind === 'clock';
}

/** The index of the first row that looks like the rows further down, or -1. */
function findFirstDataRow(rows: CellKind[][]): number {
  const body = rows.slice(Math.floor(rows.length / 2));
  const width = Math.max(...body.map((row) => row.length));
  const kinds = Array.from({ length: width }, (_, index) => columnKind(body, index));
  const numeric = kinds.flatMap((kind, index) => (kind === 'number' ? [index] : []));
  const lead = kinds.some(isTemporal) ? kinds.findIndex(isTemporal) : numeric[0];
  if (lead === undefined) return -1;
  const filled = (row: CellKind[]): number => row.filter((kind) => kind !== 'empty').length;
  const isWordy = (row: CellKind[]): boolean => row.every((k) => k === 'text' || k === 'empty');
  const leads = (row: CellKind[]): boolean =>
    row[lead] === kinds[lead] || (isTemporal(kinds[lead]) && isTemporal(row[lead]));
  const first = rows.findIndex((row, at) => {
    if (!leads(row)) return false;
    // A date or a count among the export details is followed by the real header.
    const isNarrow = filled(row) <= 2 && !(row.length >= width && filled(row) === filled(kinds));
    const next = rows.slice(at + 1, at + 30);
    return !(isNarrow && next.some((other) => isWordy(other) && filled(other) > filled(row)));
  });
  // A first row whose time is damaged is still data, to be refused rather than taken for a header.
  const before = rows[first - 1];
  const isDamaged =
    first > 1 &&
    numeric.length > 0 &&
    numeric.every((index) => before[index] === 'number') &&
    isWordy(rows[first - 2]) &&
    filled(rows[first - 2]) >= filled(before);
  return isDamaged ? first - 1 : first;
}

async function sampleRecords(
  file: string,
  delimiter: string,
  options: ReadOptions,
): Promise<TableRecord[]> {
  const sample: TableRecord[] = [];
  let cells = 0;
  let comment: TableRecord | undefined;
  for await (const records of fileRecords(file, delimiter, withoutProgress(options))) {
    for (const record of records) {
      if (isFiller(record.cells) || /^sep=/i.test(record.cells[0])) {
        if (sample.length === 0 && /^\s*#/.test(record.cells[0])) comment = record;
        continue;
      }
      // numpy and many loggers write the header as the last comment.
      const isData = (): boolean => record.cells.some((cell) => kindOf(cell) === 'number');
      if (sample.length === 0 && comment?.cells.length === record.cells.length && isData()) {
        sample.push({
          ...comment,
          cells: comment.cells.with(0, comment.cells[0].replace('#', '')),
        });
      }
      sample.push(record);
      cells += record.cells.length;
      const isLarge = cells >= SAMPLE_CELLS && sample.length >= MIN_SAMPLE_ROWS;
      if (sample.length >= SAMPLE_ROWS || isLarge) return sample;
    }
  }
  return sample;
}

function filledWidth({ cells }: TableRecord): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

export async function readLayout(file: string, options: ReadOptions): Promise<Layout> {
  const delimiter = await findDelimiter(file, options);
  const records = await sampleRecords(file, delimiter, options);
  if (records.length === 0) throw new InputError(`${file} has no rows.`);
  if (/^\s*(\{|\[\s*[{["]|\[\s*$|<[?!a-z])/i.test(records[0].cells[0])) {
    throw new InputError(`${file} looks like JSON, XML or HTML, not a table. Export it as CSV.`);
  }
  const kinds = records.map(({ cells }) => cells.map((cell) => kindOf(cell)));
  const first = findFirstDataRow(kinds);
  if (first < 0) {
    throw new InputError(
      `${file} has no rows of data: no times or numbers follow ` +
        `${quoted(records[0].cells.join(delimiter))}.`,
    );
  }
  const header = records.slice(0, first);
  const sample = records.slice(first);
  const dataWidth = commonest(sample.map(filledWidth)) ?? 0;
  const rowWidth = commonest(sample.map(({ cells }) => cells.length)) ?? 0;
  const headerWidth = Math.max(0, ...header.slice(-4).map(filledWidth));
  const nearWidth = Math.max(0, ...header.slice(-1).map(filledWidth));
  const hasUnnamedLast = dataWidth === headerWidth + 1 && header.at(-1)?.cells.length === rowWidth;
  if (headerWidth > 1 && dataWidth > headerWidth && !hasUnnamedLast) {
    throw new InputError(
      `${file}, line ${sample[0].line}: the rows have ${dataWidth} cells and the header names ` +
        `${headerWidth}. Give every column a name; decimal commas need quotes or semicolons.`,
    );
  }
  const width = Math.max(dataWidth, nearWidth, Math.min(headerWidth, rowWidth));
  const headings = readHeadings(
    header.map(({ cells }) => cells),
    width,
    dataWidth,
  );
  const body = kinds.slice(first);
  const columns = headings.map((heading, index) => ({
    ...heading,
    index,
    kind: columnKind(body, index),
  }));
  const layout = { file, options, delimiter, columns, header, sample };
  for (const [name, unit] of Object.entries(options.units ?? {})) {
    columnNamed(layout, name, '--unit').unit = parseUnit(unit)?.symbol ?? unit;
  }
  return layout;
}

export function columnList({ columns }: Layout): string {
  return `Its columns are ${listed(columns.map(({ name }) => name))}.`;
}

/** The column that a flag names, by name or by number from 1. */
export function columnNamed(layout: Layout, wanted: string, flag: string): Column {
  const exact = layout.columns.filter(({ name }) => name === wanted);
  const found =
    exact.length > 0 ? exact : named(layout.columns, wanted, ({ name, title }) => [name, title]);
  if (found.length === 1) return found[0];
  const numbered = /^\d+$/.test(wanted) ? layout.columns[Number(wanted) - 1] : undefined;
  if (numbered) return numbered;
  const problem = found.length === 0 ? 'no column' : 'several columns named';
  throw new InputError(
    `${flag}: ${layout.file} has ${problem} ${quoted(wanted)}. ${columnList(layout)}`,
  );
}

/** Every record from the first row of data on. */
export async function* bodyRecords(layout: Layout): AsyncGenerator<TableRecord[]> {
  const firstLine = layout.sample[0].line;
  for await (const records of fileRecords(layout.file, layout.delimiter, layout.options)) {
    yield records[0]?.line >= firstLine ? records : records.filter(({ line }) => line >= firstLine);
  }
}
