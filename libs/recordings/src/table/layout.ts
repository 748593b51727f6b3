import { InputError } from '@sunkeel/contracts';
import { named } from '../names.js';
import { type ReadOptions, withoutProgress } from '../read-options.js';
import { parseUnit } from '../units.js';
import { listed, quoted } from '../wording.js';
import { type Heading, readHeadings } from './header.js';
import { isMissingToken, isPlainNumber, possibleMarks } from './numbers.js';
import { countPreambleRows, filledWidth, unitInNotes } from './preamble.js';
import { isFiller, type RecordSource, SPACES, type TableRecord } from './records.js';
import { isDigitsStamp, stampKind } from './stamps.js';

const SAMPLE_ROWS = 400;
const SAMPLE_CELLS = 100_000;
const MIN_SAMPLE_ROWS = 30;
const MAX_COMMENTS = 200;

export type CellKind = 'stamp' | 'date' | 'clock' | 'number' | 'text' | 'empty';

export interface Column extends Heading {
  index: number;
  kind: CellKind;
}

/** Where a file's table starts and what its columns hold, judged from its first rows. */
export interface Layout extends RecordSource {
  options: ReadOptions;
  columns: Column[];
  /** The rows above the data. */
  header: TableRecord[];
  /** The cells of the comments and export details above the table. */
  notes: string[][];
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
    // A station's position, above a table of numbers alone, is narrower and has words in it.
    const hasStrayWords = row.some((kind, i) => kind === 'text' && kinds[i] === 'number');
    if (kinds[lead] === 'number' && hasStrayWords && row.length < width) return false;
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

/** The first rows that are not blank, and the comments above them. */
async function sampleRecords(
  source: RecordSource,
  options: ReadOptions,
): Promise<{ records: TableRecord[]; comments: TableRecord[] }> {
  const records: TableRecord[] = [];
  const comments: TableRecord[] = [];
  let cells = 0;
  let comment: TableRecord | undefined;
  let hasNumbers = false;
  for await (const batch of source.records(withoutProgress(options))) {
    for (const record of batch) {
      if (isFiller(record.cells) || /^sep=/i.test(record.cells[0])) {
        if (hasNumbers || !/^\s*#/.test(record.cells[0])) continue;
        comment = record;
        if (comments.length < MAX_COMMENTS) comments.push(record);
        continue;
      }
      if (!hasNumbers && record.cells.some((one) => kindOf(one) === 'number')) {
        hasNumbers = true;
        // numpy and many loggers write the header as the last comment, or call the first column "#".
        const names = comment?.cells.with(0, comment.cells[0].replace('#', '')) ?? [];
        if (source.delimiter === SPACES && names[0] === '') names.shift();
        const fits = ({ length }: string[]): boolean => length === record.cells.length;
        if (comment && fits(names) && !records.some((above) => fits(above.cells))) {
          records.push({ ...comment, cells: names });
        }
      }
      records.push(record);
      cells += record.cells.length;
      const isLarge = cells >= SAMPLE_CELLS && records.length >= MIN_SAMPLE_ROWS;
      if (records.length >= SAMPLE_ROWS || isLarge) return { records, comments };
    }
  }
  return { records, comments };
}

/** The number of columns, from the header and the first rows. */
function tableWidth(file: string, header: TableRecord[], sample: TableRecord[]): number {
  const dataWidth = commonest(sample.map(filledWidth)) ?? 0;
  const rowWidth = commonest(sample.map(({ cells }) => cells.length)) ?? 0;
  const headerWidth = Math.max(0, ...header.slice(-4).map(filledWidth));
  const nearWidth = Math.max(0, ...header.slice(-1).map(filledWidth));
  const hasBlankNames = header.at(-1)?.cells.length === rowWidth;
  if (headerWidth > 1 && dataWidth > headerWidth && !hasBlankNames) {
    throw new InputError(
      `${file}, line ${sample[0].line}: the rows have ${dataWidth} cells and the header names ` +
        `${headerWidth}. Give every column a name; decimal commas need quotes or semicolons.`,
    );
  }
  return Math.max(dataWidth, nearWidth, Math.min(headerWidth, rowWidth));
}

/** Where spaces separate the cells, a stamp falls into a date and a clock under one name. */
function withNameForClock(header: TableRecord[], firstRow: CellKind[]): TableRecord[] {
  const date = firstRow.findIndex((kind, i) => kind === 'date' && firstRow[i + 1] === 'clock');
  return header.map(({ line, cells }) => ({
    line,
    cells:
      date >= 0 && cells.length === firstRow.length - 1
        ? cells.toSpliced(date, 0, cells[date])
        : cells,
  }));
}

export async function readLayout(source: RecordSource, options: ReadOptions): Promise<Layout> {
  const { file, delimiter } = source;
  const { records, comments } = await sampleRecords(source, options);
  if (records.length === 0) throw new InputError(`${file} has no rows.`);
  if (/^\s*(\{|\[\s*[{["]|\[\s*$|<[?!a-z])/i.test(records[0].cells[0])) {
    throw new InputError(`${file} looks like JSON, XML or HTML, not a table. Export it as CSV.`);
  }
  const kinds = records.map(({ cells }) => cells.map((cell) => kindOf(cell)));
  let first = findFirstDataRow(kinds);
  // In a table without times, a first row of missing values is a step like any other.
  while (options.stepSeconds && kinds[first - 1]?.every((kind) => kind === 'empty')) first--;
  if (first < 0) {
    throw new InputError(
      `${file} has no rows of data: no times or numbers follow ` +
        `${quoted(records[0].cells.join(delimiter))}.`,
    );
  }
  const header = records.slice(0, first);
  const sample = records.slice(first);
  const body = kinds.slice(first);
  const dataWidth = commonest(sample.map(filledWidth)) ?? 0;
  const below = header.slice(countPreambleRows(header, dataWidth));
  const nameRows = delimiter === SPACES ? withNameForClock(below, body[0]) : below;
  const notes = [...comments, ...header.slice(0, below.length > 0 ? -1 : undefined)].map(
    ({ cells }) => cells,
  );
  const headings = readHeadings(
    nameRows.map(({ cells }) => cells),
    tableWidth(file, nameRows, sample),
    dataWidth,
  );
  const columns = headings.map((heading, index) => ({
    ...heading,
    unit: heading.unit ?? unitInNotes(notes, heading.name),
    index,
    kind: columnKind(body, index),
  }));
  const layout = { ...source, options, columns, header, notes, sample };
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
  for await (const records of layout.records(layout.options)) {
    yield records[0]?.line >= firstLine ? records : records.filter(({ line }) => line >= firstLine);
  }
}
