import { TIME_UNITS, type TimeUnit } from '../read-options.js';
import { wordsOf } from '../units.js';
import { lineError, quoted } from '../wording.js';
import type { Column, Layout } from './layout.js';
import { type NumberStyle, parseNumber } from './numbers.js';
import { SERIAL_DAY_OF_1970 } from './stamps.js';
import { firstCell } from './time-columns.js';

const DECIMALS: Partial<Record<TimeUnit, number>> = { s: 0, ms: 3, us: 6, ticks: 7, ns: 9 };
const SECONDS_EACH = {
  ns: 1e-9,
  ticks: 1e-7,
  us: 1e-6,
  ms: 1e-3,
  s: 1,
  min: 60,
  h: 3600,
  excel: 86_400,
};
/** Seconds from the zero of .NET's ticks, and of a spreadsheet's days, to 1970. */
const EPOCHS: Partial<Record<TimeUnit, number>> = {
  ticks: 62_135_596_800,
  excel: SERIAL_DAY_OF_1970 * 86_400,
};
/** A count of more than three years is a date rather than time from the start. */
const LEAST_EPOCH_SECONDS = 1e8;

/** A time column of numbers. */
export interface CountedTime {
  unit: TimeUnit;
  hasDate: boolean;
}

function unitBySize(value: number): TimeUnit {
  if (value > 6.2e17 && value < 6.6e17) return 'ticks';
  if (value >= 1e17) return 'ns';
  if (value >= 1e14) return 'us';
  return value >= 1e11 ? 'ms' : 's';
}

export function findCountedTime(layout: Layout, column: Column, style: NumberStyle): CountedTime {
  const { file, sample, options } = layout;
  const text = firstCell(layout, column);
  const refuse = (problem: string): Error =>
    lineError(file, sample[0].line, `the time ${quoted(text)} ${problem}`);
  const values = sample
    .map(({ cells }) => parseNumber(cells[column.index] ?? '', style) ?? NaN)
    .filter(Number.isFinite);
  const first = values[0] ?? 0;
  if (first >= LEAST_EPOCH_SECONDS && /^\d[.,]\d{0,7}e/i.test(text)) {
    throw refuse('has lost its last digits, as when a spreadsheet saves it. Use the original.');
  }
  let unit = options.timeUnit ?? TIME_UNITS.find((known) => known === column.unit);
  if (!unit && first >= 30_000 && first < 60_000) {
    const step = Math.abs((values.find((value) => value !== first) ?? Infinity) - first);
    if (step < 0.001 || /\b(date|datum)/.test(wordsOf(column.stem))) unit = 'excel';
    else if (step < 1) {
      throw refuse(
        "could be seconds or a spreadsheet's date. Add --time-unit s or --time-unit excel.",
      );
    }
  }
  if (!unit && first < LEAST_EPOCH_SECONDS && !wordsOf(column.stem).startsWith('sec')) {
    options.onWarning?.(
      `The column ${quoted(column.name)} names no unit, so it was read as seconds. ` +
        'If it is not, add --time-unit.',
    );
  }
  unit ??= unitBySize(first);
  return { unit, hasDate: first * SECONDS_EACH[unit] >= LEAST_EPOCH_SECONDS };
}

/** Whole seconds and their fraction. The digits are split as text: nanoseconds pass 2^53. */
export function parseCount(
  text: string,
  unit: TimeUnit,
  style: NumberStyle,
): [seconds: number, fraction: number] | undefined {
  const epoch = EPOCHS[unit] ?? 0;
  const decimals = DECIMALS[unit];
  const digits = (style.mark === 'point' ? /^(\d+)(?:\.(\d*))?$/ : /^(\d+)(?:,(\d*))?$/).exec(text);
  if (digits && decimals !== undefined) {
    const whole = digits[1].padStart(decimals + 1, '0');
    const cut = whole.length - decimals;
    return [
      Number(whole.slice(0, cut)) - epoch,
      Number(`0.${whole.slice(cut)}${digits[2] ?? ''}0`),
    ];
  }
  const value = parseNumber(text, style);
  if (value === undefined || Number.isNaN(value)) return undefined;
  const exact = value * SECONDS_EACH[unit] - epoch;
  // A spreadsheet keeps milliseconds; the rest is the rounding of its fraction of a day.
  const seconds = unit === 'excel' ? Math.round(exact * 1000) / 1000 : exact;
  return [Math.floor(seconds), seconds - Math.floor(seconds)];
}
