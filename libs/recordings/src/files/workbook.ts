import type { CellObject, WorkBook } from '@e965/xlsx';
import { counted, InputError, messageOf } from '@sunkeel/contracts';
import { MAX_COLUMNS, type RecordSource, type TableRecord } from '../table/records.js';
import { SERIAL_DAY_OF_1970 } from '../table/stamps.js';
import { megabytes } from '../wording.js';
import { firstBytes, type InputFile } from './input-file.js';
import { ZipArchive } from './zip.js';

/** A workbook is parsed whole, which takes about ten times its unpacked size in memory. */
const MAX_FILE_BYTES = 30e6;
const MAX_UNPACKED_BYTES = 100e6;
const MAX_CELLS = 10e6;
const BATCH_ROWS = 1000;
const DAY_MS = 86_400_000;
const DAYS_FROM_1900_TO_1904 = 1462;
/** The year 9999. */
const LAST_SERIAL_DAY = 2_958_465;

export interface Sheet extends RecordSource {
  name: string;
  isHidden: boolean;
}

type Rows = (CellObject | undefined)[][];

function tooLarge(file: InputFile, limit: string): InputError {
  return new InputError(
    `${file.name} is larger than the limit for a workbook, ${limit}. Save the sheet as CSV.`,
  );
}

async function checkedBytes(file: InputFile): Promise<Buffer> {
  const bytes = await firstBytes(file, MAX_FILE_BYTES + 1);
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge(file, megabytes(MAX_FILE_BYTES));
  if (bytes.toString('latin1', 0, 2) !== 'PK') return bytes;
  const archive = await ZipArchive.open(file.name, bytes);
  if (!archive.isWorkbook) throw new InputError(`${file.name} is packed twice. Unpack it first.`);
  if (archive.unpackedBytes > MAX_UNPACKED_BYTES) {
    throw tooLarge(file, `${megabytes(MAX_UNPACKED_BYTES)} unpacked`);
  }
  // The parser would unpack a part to any size, whatever the directory states.
  await archive.verify();
  return bytes;
}

/** A count of days as a date, a time of day or both, to the millisecond that spreadsheets keep. */
function timeText(days: number, format: string, is1904: boolean): string {
  const codes = format.replace(/"[^"]*"|\[[^\]]{3,}\]|\\./g, '');
  const ms = Math.round(days * DAY_MS);
  if (days < 1 || (days < 1000 && !/[dy]/i.test(codes))) {
    return ms === DAY_MS ? '24:00:00' : new Date(ms).toISOString().slice(11, 23);
  }
  const shiftDays = (is1904 ? DAYS_FROM_1900_TO_1904 : 0) - SERIAL_DAY_OF_1970;
  const stamp = new Date(ms + shiftDays * DAY_MS).toISOString();
  return ms % DAY_MS === 0 && !/[hs]/i.test(codes) ? stamp.slice(0, 10) : stamp.slice(0, 23);
}

/** Writes a cell's stored value as text. Its display format only tells times from other numbers. */
function cellWriter(
  book: WorkBook,
  isDate: (format: string) => boolean,
): (cell?: CellObject) => string {
  const is1904 = Boolean(book.Workbook?.WBProps?.date1904);
  const dateFormats = new Map<string, boolean>();
  return (cell) => {
    if (cell?.t === 'e') return '#N/A';
    const value = cell?.v;
    if (value instanceof Date) return value.toISOString().slice(0, 23);
    if (typeof value !== 'number') return String(value ?? '');
    const format = String(cell?.z ?? 'General');
    if (!dateFormats.has(format)) dateFormats.set(format, isDate(format));
    if (dateFormats.get(format) && value >= 0 && value <= LAST_SERIAL_DAY) {
      return timeText(value, format, is1904);
    }
    // 1.234 becomes 1.2340, so that its point cannot be taken for a thousands separator.
    return String(value).replace(/\.\d{3}$/, '$&0');
  };
}

/** The first column that holds anything, and the number of columns from there to the last. */
function usedColumns(rows: Rows): { first: number; width: number } {
  let first = Infinity;
  let end = 0;
  rows.forEach((row) => {
    // The keys, since a row is a sparse array that may be 16,384 long for one cell.
    for (const key of Object.keys(row)) {
      if ((row[Number(key)]?.v ?? '') === '') continue;
      first = Math.min(first, Number(key));
      end = Math.max(end, Number(key) + 1);
    }
  });
  return { first, width: Math.max(0, end - first) };
}

/** The sheets of an .xlsx or .xls file that are not empty. */
export async function readSheets(file: InputFile): Promise<Sheet[]> {
  const bytes = await checkedBytes(file);
  const { read, SSF } = await import('@e965/xlsx');
  let book: WorkBook;
  try {
    book = read(bytes, {
      dense: true,
      cellNF: true,
      cellText: false,
      cellHTML: false,
      cellFormula: false,
    });
  } catch (error) {
    throw new InputError(`${file.name} cannot be read as an Excel workbook: ${messageOf(error)}.`);
  }
  const textOf = cellWriter(book, (SSF as { is_date: (format: string) => boolean }).is_date);

  return book.SheetNames.flatMap((name, index): Sheet[] => {
    const rows: Rows = book.Sheets[name]?.['!data'] ?? [];
    const { first, width } = usedColumns(rows);
    if (width === 0) return [];
    const filledRows = Object.keys(rows).map(Number);
    async function* records(): AsyncGenerator<TableRecord[]> {
      if (width > MAX_COLUMNS) throw tooLarge(file, counted(MAX_COLUMNS, 'column'));
      if (width * filledRows.length > MAX_CELLS) throw tooLarge(file, counted(MAX_CELLS, 'cell'));
      for (let at = 0; at < filledRows.length; at += BATCH_ROWS) {
        yield filledRows.slice(at, at + BATCH_ROWS).map((row) => ({
          line: row + 1,
          cells: Array.from({ length: width }, (_, column) => textOf(rows[row][first + column])),
        }));
      }
    }
    const isHidden = Boolean(book.Workbook?.Sheets?.[index]?.Hidden);
    return [{ file: file.name, name, isHidden, delimiter: ',', records }];
  });
}
