import { InputError } from '@sunkeel/contracts';
import { wordsOf } from '../units.js';
import { findTimeParts } from './find-time-parts.js';
import { isTimeName } from './header.js';
import { type Column, columnList, columnNamed, isTemporal, type Layout } from './layout.js';
import type { TimeParts } from './time-parts.js';

/** A table without times: `inspect` still describes it. */
export class NoTimeColumnError extends InputError {
  constructor(readonly layout: Layout) {
    super(
      `${layout.file} has no time column that can be recognised. ${columnList(layout)} ` +
        'Name it with --column time=NAME, or its parts as in --column year=1 --column doy=2 ' +
        '--column hhmm=3. If the rows have no times, give the seconds between them with --step.',
    );
  }
}

export interface TimeColumns {
  /** Absent in a table without times, whose rows are `--step` apart. */
  time?: Column;
  /** The date, if it has a column of its own. */
  date?: Column;
  parts?: TimeParts;
  /** Every column that holds the time or a part of it, and so is no measurement. */
  columns: Column[];
  /** The fraction of the second, if it has a column of its own. */
  fraction?: { column: Column; perSecond: number };
}

const FRACTIONS: [RegExp, number][] = [
  [/^(ms|msec|millis|milli ?seconds?)$/, 1e3],
  [/^(us|usec|micros|micro ?seconds?)$/, 1e6],
  [/^(ns|nsec|nanos|nano ?seconds?)$/, 1e9],
];

const UNIX_TIME = /^1\d{9}(\d{3}){0,3}([.,]\d+)?$/;

export function firstCell({ sample }: Layout, column: Column): string {
  return (sample[0].cells[column.index] ?? '').trim();
}

function guessTime(layout: Layout): Column | undefined {
  const { columns, sample } = layout;
  const varies = ({ index }: Column): boolean =>
    sample.some(({ cells }) => cells[index] !== sample[0].cells[index]);
  const isEpoch = (column: Column): boolean =>
    (column.index === 0 || column.title === '') && UNIX_TIME.test(firstCell(layout, column));
  const numbers = columns.filter(({ kind }) => kind === 'number');
  const timed = numbers.filter(({ stem }) => isTimeName(stem));
  const ranked = [
    ...columns.filter(({ kind }) => kind === 'stamp'),
    ...columns.filter(({ kind }) => kind === 'clock'),
    // "SOC" is the second of the century in a PMU's export, and the charge in a battery's.
    ...timed.filter((column) => wordsOf(column.stem) !== 'soc' || +firstCell(layout, column) > 1e8),
    ...numbers.filter(isEpoch),
    // A time of day in an unknown spelling is refused, and not passed over for the date beside it.
    ...columns.filter(
      (column) =>
        column.kind === 'text' &&
        isTimeName(column.stem) &&
        /^\d\d?\D\d\d/.test(firstCell(layout, column)),
    ),
    ...columns.filter(({ kind }) => kind === 'date'),
  ];
  return (
    ranked.find(varies) ??
    ranked[0] ??
    columns.find(({ kind, stem }) => kind === 'text' && isTimeName(stem))
  );
}

function findFraction({ columns }: Layout, taken: Column[]): TimeColumns['fraction'] {
  return FRACTIONS.flatMap(([pattern, perSecond]) =>
    columns
      .filter((column) => !taken.includes(column) && pattern.test(wordsOf(column.name)))
      .map((column) => ({ column, perSecond })),
  ).at(0);
}

/** Exports often give the time twice: as text, and as a count from 1970. */
function repeatsTime(layout: Layout, column: Column): boolean {
  return (
    column.kind === 'number' &&
    isTimeName(column.stem) &&
    UNIX_TIME.test(firstCell(layout, column).replace(/[., ](?=\d{3}\b)/g, ''))
  );
}

export function findTimeColumns(layout: Layout): TimeColumns {
  const { columns } = layout;
  const mapped = layout.options.columns ?? {};
  if (layout.options.stepSeconds !== undefined) {
    if (!mapped.time && !columns.some(({ kind }) => isTemporal(kind)))
      return { columns: columns.filter(({ stem }) => isTimeName(stem)) };
    throw new InputError(`--step is for tables without times, and ${layout.file} has them.`);
  }
  const inParts = findTimeParts(layout);
  if (inParts) {
    const fraction = findFraction(layout, inParts.columns);
    const all = fraction ? [...inParts.columns, fraction.column] : inParts.columns;
    const { date, clock } = inParts.parts;
    return { time: clock ?? all[0], date, parts: inParts.parts, fraction, columns: all };
  }
  const time = mapped.time ? columnNamed(layout, mapped.time, '--column time') : guessTime(layout);
  if (!time) throw new NoTimeColumnError(layout);
  const isDate = (column: Column): boolean =>
    column.kind === 'date' ||
    column.kind === 'stamp' ||
    (column !== time && /^(date|datum|fecha)\b/.test(wordsOf(column.stem)));
  const found = time.kind === 'clock' ? columns.find(isDate) : undefined;
  const date = mapped.date ? columnNamed(layout, mapped.date, '--column date') : found;
  const hasOwnFraction = layout.sample.some(({ cells }) =>
    (isTemporal(time.kind) ? /:\d\d[.,]\d*[1-9]/ : /[.,]\d*[1-9]/).test(cells[time.index] ?? ''),
  );
  const fraction = hasOwnFraction ? undefined : findFraction(layout, [time]);
  const own = [time, date, fraction?.column];
  const all = columns.filter((column) => own.includes(column) || repeatsTime(layout, column));
  return { time, date, fraction, columns: all };
}
