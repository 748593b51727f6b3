import { InputError } from '@sunkeel/contracts';
import type { DateOrder, ReadOptions } from '../read-options.js';
import { type CountedTime, findCountedTime } from './counted-time.js';
import { findDateOrder } from './date-order.js';
import type { Layout } from './layout.js';
import type { NumberStyle } from './numbers.js';
import { midnightOf, parseClock, parseDate, splitStamp } from './stamps.js';
import { findTimeColumns, firstCell, type TimeColumns } from './time-columns.js';
import { parseOffset } from './time-zone.js';

/** How a table writes its times. */
export interface TimeStyle extends TimeColumns {
  /** Absent where the first date spells its own order. */
  dateOrder?: DateOrder;
  counted?: CountedTime;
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

export async function findTimeStyle(layout: Layout, numbers: NumberStyle): Promise<TimeStyle> {
  const { options } = layout;
  const columns = findTimeColumns(layout);
  const { time, date, parts } = columns;
  const counted =
    time.kind === 'number' && !parts ? findCountedTime(layout, time, numbers) : undefined;
  const hasDate = date !== undefined || (counted ? counted.hasDate : time.kind !== 'clock');
  const inHeader =
    /(?<![a-z])(utc|gmt)(\s*[+-]\d\d?(:?\d\d)?)?(?![a-z])|\b[a-z]{3,4}(?=[)\]]$)/i.exec(
      time.title,
    )?.[0];
  const zoneName =
    options.timeZone ?? (inHeader && parseOffset(inHeader) !== undefined ? inHeader : undefined);
  const isWallClock = counted
    ? counted.unit === 'excel' || date !== undefined
    : hasDate && !parseClock(splitStamp(firstCell(layout, time))[1])?.zone;
  if (isWallClock && !zoneName && time.kind !== 'text') {
    options.onWarning?.(
      'The times name no time zone, so they were read as UTC. If they are local, add --time-zone.',
    );
  }
  if (hasDate && options.startTime !== undefined) {
    throw new InputError(`--start-time is for files without dates, and ${layout.file} has them.`);
  }
  return {
    ...columns,
    counted,
    zoneName,
    dateOrder: await findDateOrder(layout, columns),
    isDated: hasDate || options.startTime !== undefined,
    zero: readStartTime(options),
  };
}
