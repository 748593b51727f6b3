import { InputError } from '@sunkeel/contracts';
import { quoted } from '../wording.js';

const DAY_SECONDS = 86_400;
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

function offsetFormat(name: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  } catch {
    throw new InputError(
      `--time-zone ${quoted(name)} is unknown. Give a name such as America/Toronto, ` +
        'or an offset such as -05:00.',
    );
  }
}

/** Seconds east of UTC at an instant. */
export function offsetRule(name: string): (utcSeconds: number) => number {
  const fixed = parseOffset(name);
  if (fixed !== undefined) return () => fixed;
  const format = offsetFormat(name);
  return (utcSeconds) =>
    parseOffset(/GMT([+-]\d\d:\d\d)?/.exec(format.format(utcSeconds * 1000))?.[0] ?? '') ?? 0;
}

export function timeZoneNamed(name: string): TimeZone {
  const offsetAt = offsetRule(name);
  let quarter = NaN;
  let offsets: number[] = [];
  return (wallSeconds) => {
    // Clocks change on a quarter of an hour, and Intl is too slow to ask for every row.
    if (Math.floor(wallSeconds / 900) !== quarter) {
      quarter = Math.floor(wallSeconds / 900);
      const nearby = [offsetAt(wallSeconds - DAY_SECONDS), offsetAt(wallSeconds + DAY_SECONDS)];
      offsets = [...new Set(nearby)].filter((offset) => offsetAt(wallSeconds - offset) === offset);
    }
    return offsets;
  };
}
