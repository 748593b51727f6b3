import type { DateOrder } from '../read-options.js';

/** A date's three numbers as written. `order` is absent where the spelling does not tell. */
export interface WrittenDate {
  parts: [number, number, number];
  order?: DateOrder;
  hasShortYear: boolean;
}

export interface TimeOfDay {
  /** Whole seconds since midnight. */
  seconds: number;
  fraction: number;
  /** An offset or a zone's abbreviation, as written. */
  zone?: string;
  /** The clock starts again after this many seconds: a day, or an hour for "25:53.1". */
  period: number;
}

const DAY_SECONDS = 86_400;
export const SERIAL_DAY_OF_1970 = 25_569;
const MONTHS = [
  /^(jan|ene|gen)/,
  /^(feb|f[eé]v)/,
  /^(mar|mär|mrz)/,
  /^(apr|avr|abr)/,
  /^(ma[yig])/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^(sep|set)/,
  /^(o[ck]t|ott|out)/,
  /^nov/,
  /^(de[cz]|déc|dic)/,
];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const CLOCK =
  /^(\d{1,2}):(\d\d)(?::(\d\d))?(?:[.,](\d+)|:(\d{3}))?\s*(?:([ap])(?:\.?m\.?|$))?\s*(z|(?:utc|gmt)?\s*[+-]\d\d?(?::?\d\d)?|[a-z]{3,5})?$/i;
const COMPACT_STAMP =
  /^(\d{8}|\d{4}-\d\d-\d\d)[T_ :-](\d\d)[.-]?(\d\d)(?:[.-]?(\d\d(?:[.,]\d+)?))?(Z|[+-]\d\d:?\d\d|[+-]\d\d)?$/i;
const DIGITS_STAMP =
  /^((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)([01]\d|2[0-4])(?::?([0-5]\d)([0-5]\d(?:[.,]\d+)?)?)?$/;
/** What follows the start of an interval: "/2024-…", "/PT1M", " - 12:15" or " to 12:15". */
const INTERVAL_END = /(\/|\s+(-|~|to|bis)\s+|\s*–\s*)(\d|P[T\d]).*$/;
const MAX_STAMP_LENGTH = 80;

function monthOf(name: string): number {
  return MONTHS.findIndex((pattern) => pattern.test(name.toLowerCase())) + 1;
}

/** A spreadsheet's count of days, from 1982 to 2064. */
function isSerialDay(text: string): boolean {
  return /^[3-5]\d{4}$/.test(text);
}

export function parseDate(written: string): WrittenDate | undefined {
  const text = written.replace(WEEKDAY, '');
  let match =
    /^(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)[.日]?$/.exec(text) ??
    /^((?:19|20)\d\d)([01]\d)([0-3]\d)$/.exec(text);
  if (match) return { parts: [+match[1], +match[2], +match[3]], order: 'ymd', hasShortYear: false };
  if (isSerialDay(text)) {
    const day = new Date((Number(text) - SERIAL_DAY_OF_1970) * DAY_SECONDS * 1000);
    return {
      parts: [day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate()],
      order: 'ymd',
      hasShortYear: false,
    };
  }
  if ((match = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)$/.exec(text))) {
    const [, first, , second, third] = match;
    return { parts: [+first, +second, +third], hasShortYear: third.length === 2 };
  }
  const [, day, name, year] =
    /^(\d\d?)(?:st|nd|rd|th)?[-/. ]*(\p{L}{3,10})[-/., ]*(\d{4}|\d\d)$/u.exec(text) ??
    /^(?=\p{L}+[-/. ]+(\d\d?))(\p{L}{3,10})[-/. ]+\d\d?(?:st|nd|rd|th)?[-/, ]+(\d{4}|\d\d)$/u.exec(
      text,
    ) ??
    /^(?=\d{4}[-/ ]\p{L}+[-/ ](\d\d?)$)(?=\d{4}.(\p{L}{3,10}))(\d{4})/u.exec(text) ??
    [];
  if (!name || monthOf(name) === 0) return undefined;
  return { parts: [+day, monthOf(name), +year], order: 'dmy', hasShortYear: year.length === 2 };
}

/** Seconds from 1970 to the date's midnight, or undefined if there is no such day. */
export function midnightOf(date: WrittenDate, fileOrder: DateOrder): number | undefined {
  const [a, b, c] = date.parts;
  const order = date.order ?? fileOrder;
  const [written, month, day] = { ymd: [a, b, c], dmy: [c, b, a], mdy: [c, a, b] }[order];
  const year = date.hasShortYear ? written + (written < 70 ? 2000 : 1900) : written;
  const midnight = new Date(Date.UTC(year, month - 1, day));
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCFullYear() === year;
  return exists ? midnight.getTime() / 1000 : undefined;
}

/** A time of day. Of an interval, its start. */
export function parseClock(text: string): TimeOfDay | undefined {
  const match = CLOCK.exec(text) ?? CLOCK.exec(text.replace(INTERVAL_END, ''));
  if (!match) return undefined;
  const [, first, second, third, decimals, thousandths, half, zone] = match;
  const digits = decimals ?? thousandths;
  const fraction = digits === undefined ? 0 : Number(`0.${digits}`);
  if (third === undefined && digits !== undefined) {
    // A spreadsheet shows a stamp with a fraction as minutes and seconds, and saves it so.
    if (+first > 59 || +second > 59) return undefined;
    return { seconds: +first * 60 + +second, fraction, zone, period: 3600 };
  }
  const hour = half ? (+first % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : +first;
  const seconds = hour * 3600 + +second * 60 + +(third ?? 0);
  if (+second > 59 || +(third ?? 0) > 60 || seconds > DAY_SECONDS) return undefined;
  if (half && +first > 12) return undefined;
  return { seconds, fraction, zone, period: DAY_SECONDS };
}

/** "12:00-12:15" is an interval, though it could be noon at an offset from UTC. */
function isShortInterval(text: string): boolean {
  const match = /^(\d\d?):(\d\d)-(\d\d?):(\d\d)$/.exec(text);
  if (!match) return false;
  const minutes = (+match[3] - +match[1]) * 60 + +match[4] - +match[2];
  return (minutes + 1440) % 1440 <= 60;
}

/** A stamp's date and clock as text. Either may be empty. */
export function splitStamp(text: string): [date: string, clock: string] {
  if (text.length > MAX_STAMP_LENGTH) return [text, ''];
  if (text[13] === ':' && text[4] === '-' && (text[10] === 'T' || text[10] === ' ')) {
    return [text.slice(0, 10), text.slice(11)];
  }
  const compact = COMPACT_STAMP.exec(text) ?? DIGITS_STAMP.exec(text);
  if (compact) {
    const [, date, hour, minute = '00', second = '00', zone = ''] = compact;
    return [date, `${hour}:${minute}:${second}${zone}`];
  }
  if (isShortInterval(text)) return ['', text.slice(0, text.indexOf('-'))];
  const clockAt = text.search(/(?<!\d)\d\d?:\d\d/);
  if (clockAt < 0) return [text, ''];
  return [text.slice(0, clockAt).replace(/(?<=\d)T$|[\s,_-]+$/i, ''), text.slice(clockAt)];
}

/** 20200615120000 is a stamp rather than a number. */
export function isDigitsStamp(text: string): boolean {
  return DIGITS_STAMP.test(text);
}

export function stampKind(text: string): 'stamp' | 'date' | 'clock' | undefined {
  const [date, clock] = splitStamp(text);
  if (date !== '' && !parseDate(date)) return undefined;
  if (clock === '') return date === '' ? undefined : 'date';
  if (!parseClock(clock)) return undefined;
  return date === '' ? 'clock' : 'stamp';
}
