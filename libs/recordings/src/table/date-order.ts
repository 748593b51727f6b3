import type { DateOrder } from '../read-options.js';
import { lineError, quoted } from '../wording.js';
import { bodyRecords, type Layout } from './layout.js';
import { midnightOf, parseClock, parseDate, splitStamp, type WrittenDate } from './stamps.js';
import { statedDateOrder } from './stated-time.js';
import { firstCell, type TimeColumns } from './time-columns.js';
import { joinParts } from './time-parts.js';

const ORDERS = ['dmy', 'mdy'] as const;

function isNextDay(before: WrittenDate, after: WrittenDate, order: DateOrder): boolean {
  return (midnightOf(after, order) ?? NaN) - (midnightOf(before, order) ?? NaN) === 86_400;
}

/**
 * Whether 03/04/2020 is in March or April. A day past the 12th settles it, and so does a midnight
 * that leads to the next day in one order only; the file is read as far as that takes.
 * Failing both, the order in the header holds; a spreadsheet may have rewritten the dates under it.
 */
export async function findDateOrder(
  layout: Layout,
  times: TimeColumns,
): Promise<DateOrder | undefined> {
  const { file, options } = layout;
  if (options.dateOrder) return options.dateOrder;
  const { time, parts } = times;
  const column = times.date ?? time;
  if (!time || !column || (parts && !times.date)) return undefined;
  const stated = statedDateOrder(column);
  const [firstText] = splitStamp(firstCell(layout, column));
  const first = parseDate(firstText);
  if (first?.hasShortYear && !first.order && stated === 'ymd') return stated;
  if (first?.hasShortYear && !stated) {
    options.onWarning?.(
      `The date ${quoted(firstText)} has a two-digit year, which was taken to come last.` +
        (first.order ? '' : ' If it comes first, add --date-order ymd.'),
    );
  }
  if (!first || first.order) return undefined;
  // Dates with dots come from countries that put the day first.
  if (firstText.includes('.')) return stated === 'mdy' ? stated : 'dmy';

  let doubtful: { line: number; text: string } | undefined;
  let last: { text: string; date: WrittenDate; cells: string[] } | undefined;
  const clockOf = (cells: string[]): number =>
    parseClock(splitStamp(parts ? joinParts(cells, parts) : (cells[time.index] ?? '').trim())[1])
      ?.seconds ?? 0;
  for await (const records of bodyRecords(layout)) {
    for (const { line, cells } of records) {
      const [text] = splitStamp((cells[column.index] ?? '').trim());
      if (text === last?.text) {
        last.cells = cells;
        continue;
      }
      const date = parseDate(text);
      if (!date || date.order) continue;
      const before = last;
      let possible = ORDERS.filter((order) => midnightOf(date, order) !== undefined);
      if (possible.length === 2 && before && clockOf(before.cells) - clockOf(cells) >= 23 * 3600) {
        possible = possible.filter((order) => isNextDay(before.date, date, order));
      }
      if (possible.length === 1) return possible[0];
      const differ = midnightOf(date, 'dmy') !== midnightOf(date, 'mdy');
      if (differ) doubtful ??= { line, text };
      last = { text, date, cells };
    }
  }
  if (stated && stated !== 'ymd') return stated;
  if (!doubtful) return 'dmy';
  throw lineError(
    file,
    doubtful.line,
    `the date ${quoted(doubtful.text)} is ambiguous: the day or the month could come first. ` +
      'Add --date-order dmy or --date-order mdy.',
  );
}
