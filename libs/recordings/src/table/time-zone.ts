import { Temporal } from 'temporal-polyfill';
import { InputError } from '@sunkeel/contracts';
import { quoted } from '../wording.js';

const DAY_SECONDS = 86_400;
const QUARTER_HOUR_SECONDS = 900;
/** Only abbreviations with one common meaning: CST, IST and BST have several. */
const ABBREVIATIONS: [hours: number, ...names: string[]][] = [
  [-10, 'HST'],
  [-8, 'PST'],
  [-7, 'PDT', 'MST'],
  [-6, 'MDT'],
  [-5, 'EST', 'CDT'],
  [-4, 'EDT'],
  [0, 'Z', 'UTC', 'GMT', 'WET'],
  [1, 'WEST', 'CET', 'MEZ'],
  [2, 'CEST', 'MESZ', 'EET'],
  [3, 'EEST'],
  [9, 'JST'],
  [10, 'AEST'],
  [11, 'AEDT'],
];

/** The offsets, in seconds east of UTC, that a wall-clock time can have, earliest instant first. */
export type TimeZone = (wallSeconds: number) => number[];

/** Seconds east of UTC for "+05:30", "UTC-5" or "EST". */
export function parseOffset(text: string): number | undefined {
  const match = /^(?:utc|gmt)?\s*([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(text);
  if (!match) {
    const hours = ABBREVIATIONS.find((names) => names.includes(text.toUpperCase()))?.[0];
    return hours === undefined ? undefined : hours * 3600;
  }
  const seconds = +match[2] * 3600 + +(match[3] ?? 0) * 60;
  if (seconds > 14 * 3600) return undefined;
  return match[1] === '-' ? 0 - seconds : seconds;
}

/** Intl knows some older names that Temporal refuses, so it is asked for the IANA name. */
function ianaName(name: string): string {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    throw new InputError(
      `--time-zone ${quoted(name)} is unknown. Give a name such as America/Toronto, ` +
        'or an offset such as -05:00.',
    );
  }
}

function zoned(utcSeconds: number, zone: string): Temporal.ZonedDateTime {
  return new Temporal.ZonedDateTime(BigInt(Math.floor(utcSeconds)) * 1_000_000_000n, zone);
}

/** In whole minutes, as a written offset is. Only the solar times of the 1800s have more. */
function offsetOf(time: Temporal.ZonedDateTime): number {
  return 60 * Math.trunc(time.offsetNanoseconds / 60e9);
}

/** Seconds east of UTC at an instant. */
export function offsetRule(name: string): (utcSeconds: number) => number {
  const fixed = parseOffset(name);
  if (fixed !== undefined) return () => fixed;
  const zone = ianaName(name);
  return (utcSeconds) => offsetOf(zoned(utcSeconds, zone));
}

function possibleOffsets(wallSeconds: number, zone: string): number[] {
  const wall = zoned(wallSeconds, 'UTC').toPlainDateTime();
  const readings = (['earlier', 'later'] as const)
    .map((disambiguation) => wall.toZonedDateTime(zone, { disambiguation }))
    // A time that the clocks skip comes back as another.
    .filter((reading) => reading.toPlainDateTime().equals(wall));
  return [...new Set(readings.map(offsetOf))];
}

export function timeZoneNamed(name: string): TimeZone {
  const fixed = parseOffset(name);
  let offsets = fixed === undefined ? [] : [fixed];
  if (fixed !== undefined) return () => offsets;
  const zone = ianaName(name);
  // Temporal is too slow to ask for every row, so an answer is kept for as long as it holds: for
  // its quarter of an hour, and up to a day from the nearest changes of the clocks.
  let [from, to] = [NaN, NaN];
  return (wallSeconds) => {
    if (wallSeconds >= from && wallSeconds < to) return offsets;
    const quarter = Math.floor(wallSeconds / QUARTER_HOUR_SECONDS) * QUARTER_HOUR_SECONDS;
    const last = zoned(quarter + DAY_SECONDS, zone).getTimeZoneTransition('previous');
    const next = zoned(quarter - DAY_SECONDS, zone).getTimeZoneTransition('next');
    from = Math.min(quarter, (last?.epochMilliseconds ?? -Infinity) / 1000 + DAY_SECONDS);
    to = Math.max(
      quarter + QUARTER_HOUR_SECONDS,
      (next?.epochMilliseconds ?? Infinity) / 1000 - DAY_SECONDS,
    );
    offsets = possibleOffsets(wallSeconds, zone);
    return offsets;
  };
}
