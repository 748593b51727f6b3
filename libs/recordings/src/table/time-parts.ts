import type { Column } from './layout.js';
import { midnightOf, parseClock, parseDate, splitStamp } from './stamps.js';

/** `doy` is the day of the year, from 1. `clock` is a time of day with colons. */
export type Part =
  | 'date'
  | 'year'
  | 'month'
  | 'doy'
  | 'day'
  | 'clock'
  | 'hhmm'
  | 'hhmmss'
  | 'hour'
  | 'minute'
  | 'second';

/** The columns of a time that is written in parts. */
export type TimeParts = Partial<Record<Part, Column>>;

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

export function numberIn(cells: string[], column?: Column): number {
  if (!column) return 0;
  const cell = (cells[column.index] ?? '').trim();
  return cell === '' ? NaN : Number(cell.replace(',', '.'));
}

export function dateText(cells: string[], { date, year, month, day, doy }: TimeParts): string {
  if (date) return splitStamp((cells[date.index] ?? '').trim())[0];
  const written = numberIn(cells, year);
  const fullYear = written < 100 ? written + (written < 70 ? 2000 : 1900) : written;
  if (month && day) {
    return `${fullYear}-${twoDigits(numberIn(cells, month))}-${twoDigits(numberIn(cells, day))}`;
  }
  const midnight = new Date(Date.UTC(fullYear, 0, Math.floor(numberIn(cells, doy))));
  return midnight.getUTCFullYear() === fullYear
    ? `${fullYear}-${twoDigits(midnight.getUTCMonth() + 1)}-${twoDigits(midnight.getUTCDate())}`
    : `day ${numberIn(cells, doy)} of ${fullYear}`;
}

/** A decimal hour or day in seconds. It is a whole minute if its digits allow that. */
function decimalSeconds(cells: string[], column: Column | undefined, unitSeconds: number): number {
  const exact = numberIn(cells, column) * unitSeconds;
  const digits = /[.,](\d*)/.exec(cells[column?.index ?? -1] ?? '')?.[1].length ?? 0;
  const minute = Math.round(exact / 60) * 60;
  return Math.abs(minute - exact) <= unitSeconds / 10 ** digits / 2 ? minute : Math.round(exact);
}

function clockText(cells: string[], parts: TimeParts): string {
  if (parts.clock) return (cells[parts.clock.index] ?? '').trim();
  let clock = [parts.hour, parts.minute, parts.second].map((part) => numberIn(cells, part));
  if (parts.hhmm) {
    const packed = numberIn(cells, parts.hhmm);
    clock = [packed % 1 === 0 ? Math.floor(packed / 100) : NaN, packed % 100, clock[2]];
  } else if (parts.hhmmss) {
    const packed = numberIn(cells, parts.hhmmss);
    const seconds = Number((packed % 100).toFixed(9));
    clock = [Math.floor(packed / 10_000), Math.floor(packed / 100) % 100, seconds];
  } else if (!parts.minute) {
    const seconds = parts.hour
      ? decimalSeconds(cells, parts.hour, 3600)
      : decimalSeconds(cells, parts.doy, 86_400) % 86_400;
    clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  }
  return clock.map(twoDigits).join(':');
}

/** A row's time as one stamp, such as "2024-06-15 11:57:00". */
export function joinParts(cells: string[], parts: TimeParts): string {
  return `${dateText(cells, parts)} ${clockText(cells, parts)}`;
}

/** A row's time in seconds from 1970, in whichever order its date is valid. NaN if it is no time. */
export function secondsOf(cells: string[], parts: TimeParts): number {
  const date = parseDate(dateText(cells, parts));
  const clock = parseClock(clockText(cells, parts));
  const midnight = date && (midnightOf(date, 'dmy') ?? midnightOf(date, 'mdy'));
  return clock ? (midnight ?? NaN) + clock.seconds + clock.fraction : NaN;
}
