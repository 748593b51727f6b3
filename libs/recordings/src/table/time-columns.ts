import { InputError } from '@sunkeel/contracts';
import { wordsOf } from '../units.js';
import { isTimeName } from './header.js';
import { type Column, columnList, columnNamed, isTemporal, type Layout } from './layout.js';

/** A table without times: `inspect` still describes it. */
export class NoTimeColumnError extends InputError {
  constructor(readonly layout: Layout) {
    super(
      `${layout.file} has no time column that can be recognised. ${columnList(layout)} ` +
        'Name it with --column time=NAME.',
    );
  }
}

export interface TimeColumns {
  time: Column;
  /** Where the date stands apart from the clock. */
  date?: Column;
  /** Year, month, day, hour, minute and perhaps second, where each has a column. */
  parts?: Column[];
  /** Where the fraction of the second stands apart. */
  fraction?: { column: Column; perSecond: number };
}

const FRACTIONS: [RegExp, number][] = [
  [/^(ms|msec|millis|milli ?seconds?)$/, 1e3],
  [/^(us|usec|micros|micro ?seconds?)$/, 1e6],
  [/^(ns|nsec|nanos|nano ?seconds?)$/, 1e9],
];

const PARTS = [/^(year|yyyy)$/, /^month$/, /^day$/, /^hour$/, /^min(ute)?$/, /^sec(ond)?$/];

function findParts({ columns }: Layout): Column[] | undefined {
  const parts = PARTS.map((pattern) => columns.find(({ name }) => pattern.test(wordsOf(name))));
  const hasStamp = columns.some(({ kind }) => isTemporal(kind));
  if (hasStamp || parts.slice(0, -1).includes(undefined)) return undefined;
  return parts.filter((part) => part !== undefined);
}

export function firstCell({ sample }: Layout, column: Column): string {
  return (sample[0].cells[column.index] ?? '').trim();
}

function guessTime(layout: Layout): Column | undefined {
  const { columns, sample } = layout;
  const varies = ({ index }: Column): boolean =>
    sample.some(({ cells }) => cells[index] !== sample[0].cells[index]);
  const isEpoch = (column: Column): boolean =>
    (column.index === 0 || column.title === '') &&
    /^1\d{9}(\d{3}){0,3}([.,]\d+)?$/.test(firstCell(layout, column));
  const numbers = columns.filter(({ kind }) => kind === 'number');
  const timed = numbers.filter(({ stem }) => isTimeName(stem));
  const ranked = [
    ...columns.filter(({ kind }) => kind === 'stamp'),
    ...columns.filter(({ kind }) => kind === 'clock'),
    // "SOC" is the second of the century in a PMU's export, and the charge in a battery's.
    ...timed.filter((column) => wordsOf(column.stem) !== 'soc' || +firstCell(layout, column) > 1e8),
    ...numbers.filter(isEpoch),
    ...columns.filter(({ kind }) => kind === 'date'),
  ];
  return (
    ranked.find(varies) ??
    ranked[0] ??
    columns.find(({ kind, stem }) => kind === 'text' && isTimeName(stem))
  );
}

export function findTimeColumns(layout: Layout): TimeColumns {
  const { columns } = layout;
  const mapped = layout.options.columns ?? {};
  const parts = mapped.time ? undefined : findParts(layout);
  if (parts) return { time: parts[0], parts };
  const time = mapped.time ? columnNamed(layout, mapped.time, '--column time') : guessTime(layout);
  if (!time) throw new NoTimeColumnError(layout);
  const isDate = (column: Column): boolean =>
    column.kind === 'date' ||
    column.kind === 'stamp' ||
    (column !== time && /^(date|datum|fecha)\b/.test(wordsOf(column.stem)));
  const found = time.kind === 'clock' ? columns.find(isDate) : undefined;
  const date = mapped.date ? columnNamed(layout, mapped.date, '--column date') : found;
  const fractions = FRACTIONS.flatMap(([pattern, perSecond]) =>
    columns
      .filter((column) => column !== time && pattern.test(wordsOf(column.name)))
      .map((column) => ({ column, perSecond })),
  );
  const hasOwnFraction = layout.sample.some(({ cells }) =>
    (isTemporal(time.kind) ? /:\d\d[.,]\d*[1-9]/ : /[.,]\d*[1-9]/).test(cells[time.index] ?? ''),
  );
  return { time, date, fraction: hasOwnFraction ? undefined : fractions[0] };
}
