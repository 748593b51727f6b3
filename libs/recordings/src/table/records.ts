import { counted } from '@sunkeel/contracts';
import type { InputFile } from '../files/input-file.js';
import type { ReadOptions } from '../read-options.js';
import { lineError } from '../wording.js';
import { fileText } from './text.js';

const MAX_LINE_LENGTH = 1_000_000;
export const MAX_COLUMNS = 10_000;
/** Stands for any run of spaces. */
export const SPACES = ' ';

export interface TableRecord {
  /** Where the record starts, from 1. */
  line: number;
  cells: string[];
}

/** The rows of a text file or of a sheet. */
export interface RecordSource {
  /** What messages call the file. */
  file: string;
  delimiter: string;
  /** One pass over the rows, in batches. */
  records(options: ReadOptions): AsyncGenerator<TableRecord[]>;
}

/** A file's lines in batches, whichever line ends it mixes. */
export async function* fileLines(file: InputFile, options: ReadOptions): AsyncGenerator<string[]> {
  let rest = '';
  let count = 0;
  let afterReturn = false;
  for await (const piece of fileText(file, options)) {
    if (piece === '') continue;
    const text: string = afterReturn && piece.startsWith('\n') ? piece.slice(1) : piece;
    afterReturn = text.endsWith('\r');
    const lines = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n');
    lines[0] = rest + lines[0];
    if (lines[0].length > MAX_LINE_LENGTH) {
      const limit = counted(MAX_LINE_LENGTH, 'character');
      throw lineError(file.name, count + 1, `the line is longer than the limit of ${limit}.`);
    }
    rest = lines.pop() ?? '';
    count += lines.length;
    if (lines.length > 0) yield lines;
  }
  if (rest !== '') yield [rest];
}

/** The quote that ends the cell opened at `start`, or -1. */
function closingQuote(text: string, start: number, quote: string): number {
  let at = text.indexOf(quote, start + 1);
  while (at >= 0 && text[at + 1] === quote) at = text.indexOf(quote, at + 2);
  return at;
}

/**
 * RFC 4180, with spaces allowed around quotes. Undefined while a quoted cell is still open.
 * Most lines have no quote, and those are simply split.
 */
export function splitCells(line: string, delimiter: string): string[] | undefined {
  const text = delimiter === SPACES ? line.trim() : line;
  // Simulation tools put names in single quotes.
  const quote = text.includes('"') || !/^'.*'$/.test(text) ? '"' : "'";
  if (!text.includes(quote)) return text.split(delimiter === SPACES ? / +/ : delimiter);
  const cells: string[] = [];
  for (let at = 0; at <= text.length;) {
    while (text[at] === ' ') at++;
    let cell = '';
    if (text[at] === quote) {
      const close = closingQuote(text, at, quote);
      if (close < 0) return undefined;
      cell = text.slice(at + 1, close).replaceAll(quote + quote, quote);
      at = close + 1;
    }
    const next = text.indexOf(delimiter, at);
    const end = next < 0 ? text.length : next;
    cells.push(cell + text.slice(at, end));
    at = end + 1;
  }
  return cells;
}

const MAX_LINES_IN_CELL = 50;

/** A file's records in batches. Cells are not trimmed, since most are never looked at. */
export async function* fileRecords(
  file: InputFile,
  delimiter: string,
  options: ReadOptions,
): AsyncGenerator<TableRecord[]> {
  const unclosed = 'a quote opens here and is never closed.';
  let line = 0;
  let open: { line: number; text: string } | undefined;
  for await (const lines of fileLines(file, options)) {
    const records: TableRecord[] = [];
    for (const next of lines) {
      line++;
      const start = open?.line ?? line;
      const text = open ? `${open.text}\n${next}` : next;
      const cells = splitCells(text, delimiter);
      if (!cells) {
        const isTooLong = line - start > MAX_LINES_IN_CELL || text.length > MAX_LINE_LENGTH;
        if (isTooLong) throw lineError(file.name, start, unclosed);
        open = { line: start, text };
        continue;
      }
      open = undefined;
      if (cells.length > MAX_COLUMNS) {
        throw lineError(
          file.name,
          start,
          `more than the limit of ${counted(MAX_COLUMNS, 'column')}.`,
        );
      }
      records.push({ line: start, cells });
    }
    yield records;
  }
  if (open) throw lineError(file.name, open.line, unclosed);
}

export function isBlank(cell: string | undefined): boolean {
  return cell === undefined || cell.trim() === '';
}

/** Empty rows, comments and code fences. */
export function isFiller(cells: string[]): boolean {
  return /^\s*(#(?![A-Z/0]+[!?]|N\/A)|```|\/\/)/.test(cells[0]) || cells.every(isBlank);
}
