import type { DecimalMark } from '../read-options.js';
import { lineError, quoted } from '../wording.js';
import type { Layout } from './layout.js';
import { bodyRecords } from './layout.js';
import { type NumberStyle, possibleMarks } from './numbers.js';
import type { TableRecord } from './records.js';

/** Looks for a number that is valid with only one decimal mark, such as 12,5, and notes ambiguous ones. */
class MarkEvidence {
  proven: DecimalMark | undefined;
  doubtful: { line: number; cell: string } | undefined;
  /** Whole numbers such as "987" occur, which suggests that "1.234" is 1234. */
  looksGrouped = false;

  constructor(private readonly columns: number[]) {}

  weigh(records: TableRecord[]): void {
    const votes = { point: 0, comma: 0 };
    for (const { line, cells } of records) {
      for (const column of this.columns) {
        const cell = cells[column] ?? '';
        if (!/[.,]/.test(cell)) {
          if (/^\s*-?[1-9]\d{0,2}\s*$/.test(cell)) this.looksGrouped = true;
          continue;
        }
        const marks = possibleMarks(cell);
        if (marks.length === 1) votes[marks[0]]++;
        if (marks.length === 2) this.doubtful ??= { line, cell: cell.trim() };
      }
    }
    if (votes.point + votes.comma > 0) this.proven = votes.comma > votes.point ? 'comma' : 'point';
  }
}

/** Reads as far into the file as it takes to know its decimal mark. */
export async function findNumberStyle(layout: Layout): Promise<NumberStyle> {
  const { file, options, delimiter, columns, sample } = layout;
  if (options.decimalMark) return { mark: options.decimalMark, isCertain: true };
  const evidence = new MarkEvidence(
    columns.filter(({ kind }) => kind === 'number' || kind === 'empty').map(({ index }) => index),
  );
  evidence.weigh(sample);
  const hasComma = (): boolean => evidence.doubtful?.cell.includes(',') ?? false;
  if (!evidence.proven && (delimiter !== ',' || hasComma())) {
    for await (const records of bodyRecords(layout)) {
      evidence.weigh(records);
      if (evidence.proven) break;
    }
  }
  const { proven, doubtful } = evidence;
  if (proven) return { mark: proven, isCertain: true };
  if (!doubtful) return { mark: 'point', isCertain: false };
  // Semicolons are what a spreadsheet writes where the comma is the decimal mark.
  if (hasComma() && delimiter === ';') return { mark: 'comma', isCertain: false };
  if (!hasComma() && (delimiter === ',' || !evidence.looksGrouped)) {
    if (delimiter !== ',') {
      options.onWarning?.(
        `The point in ${quoted(doubtful.cell)} was read as a decimal mark. If it groups thousands, add --decimal-mark comma.`,
      );
    }
    return { mark: 'point', isCertain: false };
  }
  throw lineError(
    file,
    doubtful.line,
    `${quoted(doubtful.cell)} could have a decimal mark or a thousands separator, and no other ` +
      'number tells which. Add --decimal-mark point or --decimal-mark comma.',
  );
}
