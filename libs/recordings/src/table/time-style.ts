import { InputError } from '@sunkeel/contracts';
import type { DateOrder, ReadOptions } from '../read-options.js';
import { type CountedTime, findCountedTime } from './counted-time.js';
import { findDateOrder } from './date-order.js';
import type { Layout } from './layout.js';
import type { NumberStyle } from './numbers.js';
import { midnightOf, parseClock, parseDate, splitStamp } from './stamps.js';
import { zoneInNotes, zoneInTitle } from './stated-time.js';
import { findTimeColumns, firstCell, type TimeColumns } from './time-columns.js';
import { parseOffset } from './time-zone.js';

/** How a table writes its times. */
export interface TimeStyle extends TimeColumns {
  /** Absent where the first date spells its own order. */
  dateOrder?: DateOrder;
  counted?: CountedTime;
  /** The time from row to row, in a table without times. */
  stepSeconds?: number;
  /** The zone of stamps that name none, from the flag or the header. */
  zoneName?: string;
  /** False where times count from an unknown start. */
  isDated: boolean;
  /** The instant of time zero, for a table without dates. */
  zero: { ms: number; offsetSeconds: number };
}

function readStartTime({ startTime }: ReadOptions): TimeStyle['zero'] {
  if (startTime === undefined) return { ms: 0, offsetSeconds: 0 };
  const [dateText, clockText] = splitStamp(startTime);
  const date = parseDate(dateText);
  const midnight = date?.order && midnightOf(date, date.order);
  const clock = parseClock(clockText);
  const offsetSeconds = parseOffset(clock?.zone ?? '');
  if (midnight === undefined || !clock || offsetSeconds === undefined) {
    throw new InputError(
      '--start-time must be a time with its offset, such as 2024-07-17T14:00:00Z.',
    );
  }
  return { ms: (midnight + clock.seconds + clock.fraction - offsetSeconds) * 1000, offsetSeconds };
}

/** The zone of stamps that name none: from the flag, the header, or the notes above the table. */
function findZoneName(
  layout: Layout,
  times: TimeColumns,
  isWallClock: boolean,
): string | undefined {
  const { options } = layout;
  const own = times.parts ? times.columns : [times.time, times.date];
  const cells = own.flatMap((column) =>
    column ? [column.title, ...column.headerCells.slice(-2)] : [],
  );
  const stated = options.timeZone ?? cells.map(zoneInTitle).find(Boolean);
  if (stated || !isWallClock) return stated;
  const noted = zoneInNotes(layout);
  options.onWarning?.(
    noted
      ? `The times were read as ${noted}, which is named above the table. --time-zone sets another.`
      : 'The times name no time zone, so they were read as UTC. If they are local, add --time-zone.',
  );
  return noted;
}

export async function findTimeStyle(layout: Layout, numbers: NumberStyle): Promise<TimeStyle> {
  const { options } = layout;
  const columns = findTimeColumns(layout);
  const { time, date, parts } = columns;
  const zero = readStartTime(options);
  const { stepSeconds, startTime } = options;
  if (!time) return { ...columns, stepSeconds, isDated: startTime !== undefined, zero };
  const counted =
    time.kind === 'number' && !parts ? findCountedTime(layout, time, numbers) : undefined;
  const hasDate = Boolean(parts ?? date) || (counted ? counted.hasDate : time.kind !== 'clock');
  const isWallClock = counted
    ? counted.unit === 'excel' || date !== undefined
    : hasDate && time.kind !== 'text' && !parseClock(splitStamp(firstCell(layout, time))[1])?.zone;
  const zoneName = findZoneName(layout, columns, isWallClock);
  if (hasDate && options.startTime !== undefined) {
    throw new InputError(`--start-time is for files without dates, and ${layout.file} has them.`);
  }
  return {
    ...columns,
    counted,
    zoneName,
    dateOrder: await findDateOrder(layout, columns),
    isDated: hasDate || options.startTime !== undefined,
    zero,
  };
}
