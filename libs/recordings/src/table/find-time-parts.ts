import { InputError } from '@sunkeel/contracts';
import { COLUMN_ROLES } from '../read-options.js';
import { wordsOf } from '../units.js';
import { type Column, columnNamed, type Layout } from './layout.js';
import { zoneInTitle } from './stated-time.js';
import { dateText, numberIn, type Part, secondsOf, type TimeParts } from './time-parts.js';

const PART_NAMES: Record<Part, RegExp> = {
  date: /^(date|datum|fecha|yyyymmdd)$/,
  year: /^(year|yr|yyyy|yy|jahr|année|annee|año|ano)$/,
  month: /^(month|mon?|mm|monat|mois|mes)$/,
  doy: /^(doy|ddd|day ?of ?(the )?year|julian( ?day)?|j ?day|jd|y ?day|year day)$/,
  day: /^(day|dy|dd|day of month|tag|jour|día|dia)$/,
  // Found by its cells, whatever its name.
  clock: /^$/,
  hhmm: /^(hhmm|hour ?min(ute)?|hr ?(mn|min))$/,
  hhmmss: /^hhmmss$/,
  hour: /^(hour|hr|hh|stunde|heure|hora)$/,
  minute: /^(min|minute|mi|mn|mm|minuto)$/,
  second: /^(sec|secs|seconds?|ss|sekunde)$/,
};
const PARTS = Object.keys(PART_NAMES) as Part[];

/**
 * The orders in which loggers without a header write the parts. Within a line, a later order is
 * taken only if it spaces the rows more evenly.
 */
const USUAL_ORDERS = [
  ['year doy month day hour minute', 'year doy month day hour minute second'],
  [
    'year month day hour minute',
    'year month day hour',
    'year month day hour minute second',
    'year doy hour minute second',
  ],
  ['year doy hhmm', 'year doy hhmm second', 'second year doy hhmm'],
  ['year doy hour minute'],
];

/** How many of the first rows follow the one before at the commonest step; -1 if they are no times. */
function evenSteps({ sample }: Layout, parts: TimeParts): number {
  const times = sample.map(({ cells }) => secondsOf(cells, parts)).filter(Number.isFinite);
  if (times.length < sample.length * 0.8) return -1;
  const counts = new Map<number, number>();
  for (let i = 1; i < times.length; i++) {
    const step = Math.round((times[i] - times[i - 1]) * 1000);
    if (step !== 0) counts.set(step, (counts.get(step) ?? 0) + 1);
  }
  return Math.max(0, ...counts.values());
}

function partsByFlags(layout: Layout): TimeParts {
  const parts: TimeParts = {};
  for (const role of COLUMN_ROLES) {
    const name = layout.options.columns?.[role];
    if (name && role in PART_NAMES) {
      parts[role as Part] = columnNamed(layout, name, `--column ${role}`);
    }
  }
  return parts;
}

/** A column's name without its remark in brackets, and without Campbell's "_RTM". */
function plainName({ name }: Column): string {
  return wordsOf(name.replace(/\s*[([].*[)\]]$/, '')).replace(/ (rtm|utc|lst|local)$/, '');
}

function withNamedParts(layout: Layout, given: TimeParts): TimeParts {
  const parts = { ...given };
  for (const part of PARTS) {
    const taken = Object.values(parts);
    const found = layout.columns.find((column) => {
      if (taken.includes(column)) return false;
      if (part === 'clock') return column.kind === 'clock';
      if (part === 'date' && column.kind === 'date') return true;
      return column.kind === 'number' && PART_NAMES[part].test(plainName(column));
    });
    if (found) parts[part] ??= found;
  }
  if (!parts.month && !parts.doy && parts.day) parts.doy = parts.day;
  // "Min" and "Sec" alone are more often a minimum and a duration.
  if (!parts.hour && !given.minute) delete parts.minute;
  if (!parts.minute && !parts.hhmm) delete parts.second;
  return parts;
}

/** Whether a column is plainly HHMM or HHMMSS: padded with zeros, or stepping from x59 to x00. */
function looksPacked({ sample }: Layout, column: Column): boolean {
  if (sample.some(({ cells }) => /^0\d{3}(\d\d)?$/.test(cells[column.index]?.trim()))) return true;
  const values = sample.map(({ cells }) => numberIn(cells, column));
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const least = Math.min(...steps.filter((step) => step > 0));
  return (
    values.every((value) => value % 100 < 60) &&
    [40, 4000, 4040].some((skipped) => steps.includes(least + skipped))
  );
}

/** Adds the time of day where one number holds it, in the reading that spaces the rows most evenly. */
function withNumericClock(layout: Layout, parts: TimeParts): TimeParts {
  const named = layout.options.columns?.time;
  const isZone = ({ title }: Column): boolean => zoneInTitle(title) === title || title === 'LST';
  const column = named
    ? columnNamed(layout, named, '--column time')
    : (parts.hour ??
      layout.columns.find(
        (one) =>
          one.kind === 'number' &&
          one.unit === null &&
          (isZone(one) || /^((local|std|standard) )?time$|^uhrzeit$/.test(plainName(one))),
      ));
  if (column?.kind !== 'number') return parts;
  const isHour = column === parts.hour;
  if (parts.date && !isHour && !isZone(column) && !looksPacked(layout, column)) return parts;
  const digits = Math.max(
    ...layout.sample.map(({ cells }) => /\d*/.exec(cells[column.index]?.trim())?.[0].length ?? 0),
  );
  const readings: Part[] =
    digits > 4 ? ['hhmmss'] : isHour && digits < 3 ? ['hour'] : ['hhmm', 'hour', 'hhmmss'];
  const second = withNamedParts(layout, { hhmm: column }).second;
  const choices = readings.map((part) => ({
    ...parts,
    hour: undefined,
    second: part === 'hhmm' ? second : undefined,
    [part]: column,
  }));
  const scores = choices.map((choice) => evenSteps(layout, choice));
  return choices[scores.indexOf(Math.max(...scores))];
}

/** Whether the day of the year is the same day as the month and its day, where there are all three. */
function daysAgree({ sample }: Layout, parts: TimeParts): boolean {
  const { year, doy, month } = parts;
  return (
    !doy ||
    !month ||
    sample.every(({ cells }) => dateText(cells, parts) === dateText(cells, { year, doy }))
  );
}

/** The parts of a table without names, if its first columns fit one usual order and no other. */
function partsByOrder(layout: Layout): { parts: TimeParts; columns: Column[] } | undefined {
  const { columns, sample } = layout;
  const year = columns.slice(0, 4).findIndex((column) => {
    return sample.every(({ cells }) => /^(19[5-9]|20\d)\d$/.test(cells[column.index]?.trim()));
  });
  if (year < 0 || sample.length < 3) return undefined;
  const fits = USUAL_ORDERS.map((orders) => {
    const tried = orders.map((order) => {
      const names = order.split(' ');
      const first = year - names.indexOf('year');
      const used = first < 0 ? [] : columns.slice(first, first + names.length);
      const parts: TimeParts = Object.fromEntries(used.map((column, i) => [names[i], column]));
      const isWhole = used.every((column, i) =>
        sample.every(({ cells }) => names[i] === 'second' || numberIn(cells, column) % 1 === 0),
      );
      const isPossible = used.length === names.length && isWhole && daysAgree(layout, parts);
      if (!isPossible) return { parts, columns: used, score: -1 };
      // SURFRAD and SOLRAD repeat the time as a decimal hour, which confirms the order.
      const next = columns.at(first + names.length);
      const isConfirmed =
        next !== undefined &&
        parts.minute !== undefined &&
        sample.every(({ cells }) => {
          const hours = numberIn(cells, parts.hour) + numberIn(cells, parts.minute) / 60;
          return Math.abs(numberIn(cells, next) - hours) < 0.006;
        });
      const score = evenSteps(layout, parts) + Number(isConfirmed);
      return { parts, columns: isConfirmed ? [...used, next] : used, score };
    });
    return tried.reduce((best, next) => (next.score > best.score ? next : best));
  }).sort((a, b) => b.score - a.score);
  const isClear = fits[0].score >= (sample.length - 1) * 0.7 && fits[0].score > fits[1].score;
  return isClear ? fits[0] : undefined;
}

/** Finds a time that is written in several columns: by the flags, their names or their order. */
export function findTimeParts(layout: Layout): { parts: TimeParts; columns: Column[] } | undefined {
  const { columns, options } = layout;
  const given = partsByFlags(layout);
  const isGiven = Object.keys(given).some((part) => part !== 'date');
  if (!isGiven && columns.some(({ kind }) => kind === 'stamp')) return undefined;
  if (!isGiven && !options.columns?.time && columns.every(({ title }) => title === '')) {
    const found = partsByOrder(layout);
    if (found) {
      const roles = Object.entries(found.parts).map(([part, { index }]) => `${part}=${index + 1}`);
      options.onWarning?.(
        `The table has no header. Its time was read from the columns ${roles.join(', ')}; ` +
          '--column sets others.',
      );
      return found;
    }
  }
  let parts = withNamedParts(layout, given);
  if (!parts.date && !(parts.year && ((parts.month && parts.day) || parts.doy))) {
    if (!isGiven) return undefined;
    throw new InputError(
      `--column names only part of the time of ${layout.file}. Name a date too: ` +
        'date, or year and doy, or year, month and day.',
    );
  }
  if (!parts.clock && !parts.minute && !parts.hhmm && !parts.hhmmss && !given.hour) {
    parts = withNumericClock(layout, parts);
  }
  const isInNumbers = !parts.clock && (parts.hour ?? parts.hhmm ?? parts.hhmmss) !== undefined;
  const used = Object.values(parts).filter((column) => column !== undefined);
  const named = options.columns?.time && columnNamed(layout, options.columns.time, '--column time');
  if ((parts.date && !isInNumbers) || (named && !used.includes(named))) return undefined;
  return { parts, columns: used };
}
