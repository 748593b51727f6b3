import type { DateOrder } from '../read-options.js';
import type { Column, Layout } from './layout.js';
import { parseOffset } from './time-zone.js';

const OFFSET = /(?<![a-z])(utc|gmt)(\s*[+-]\d\d?(:?\d\d)?)?(?![a-z])/i;
const PLACE =
  /\b(Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)(\/[A-Z][\w+-]+){1,2}/;
/** In English, German (TT.MM.JJJJ), and French or Spanish (JJ/MM/AAAA). */
const DATE_PATTERNS: [DateOrder, RegExp][] = [
  ['dmy', /(?<![a-z])(dd?|tt|jj)[-/. ]mm?[-/. ](yy|jj|aa)/i],
  ['mdy', /(?<![a-z])mm?[-/. ](dd?|tt|jj)[-/. ](yy|jj|aa)/i],
  ['ymd', /(?<![a-z])(yy|jj|aa){1,2}[-/. ]mm?[-/. ](d|tt|jj)/i],
];

/** The order of a date, where a header spells it out: "Date (MM/DD/YYYY)". */
export function statedDateOrder({ headerCells }: Column): DateOrder | undefined {
  return DATE_PATTERNS.find(([, pattern]) => headerCells.some((cell) => pattern.test(cell)))?.[0];
}

function isPlace(name: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat('en-US', { timeZone: name }));
  } catch {
    return false;
  }
}

/** The time zone in a header such as "MST", "Time (UTC+2)" or "Time [Europe/Berlin]". */
export function zoneInTitle(title: string): string | undefined {
  const place = PLACE.exec(title)?.[0];
  if (place && isPlace(place)) return place;
  const offset = OFFSET.exec(title)?.[0];
  if (offset) return parseOffset(offset) === undefined ? undefined : offset;
  // "CET/CEST" says that the offset changes, so neither holds.
  const known = (title.match(/(?<![a-z])[a-z]{3,4}(?![a-z])/gi) ?? []).filter(
    (word) => parseOffset(word) !== undefined,
  );
  return known.length === 1 ? known[0] : undefined;
}

function zoneInValue(text = ''): string | undefined {
  const value = text.trim();
  if (!/^[+-]?\d\d?(\.\d+)?$/.test(value)) {
    return parseOffset(value) === undefined ? zoneInTitle(value) : value;
  }
  const minutes = Math.round(Math.abs(Number(value)) * 60);
  const clock = `${Math.floor(minutes / 60)}:${String(minutes % 60).padStart(2, '0')}`;
  const offset = `UTC${value.startsWith('-') ? '-' : '+'}${clock}`;
  return parseOffset(offset) === undefined ? undefined : offset;
}

/** The zone that the notes above a table give: after "Time zone:", or beside or under that cell. */
export function zoneInNotes({ notes }: Layout): string | undefined {
  for (const [row, cells] of notes.entries()) {
    for (const [at, cell] of cells.entries()) {
      const match = /^[\s#]*time[ _]?zone\b\s*[:=]?(.*)$/i.exec(cell);
      const zone =
        match && [match[1], cells[at + 1], notes[row + 1]?.[at]].map(zoneInValue).find(Boolean);
      if (zone) return zone;
    }
  }
  return undefined;
}
