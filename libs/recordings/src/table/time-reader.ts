import { listed, quoted } from '../wording.js';
import { type CountedTime, parseCount } from './counted-time.js';
import { type NumberStyle, parseNumber } from './numbers.js';
import { type TimeOfDay, midnightOf, parseClock, parseDate, splitStamp } from './stamps.js';
import { joinParts } from './time-parts.js';
import type { TimeStyle } from './time-style.js';
import { offsetRule, parseOffset, type TimeZone, timeZoneNamed } from './time-zone.js';

const MIDNIGHT: TimeOfDay = { seconds: 0, fraction: 0, period: 86_400 };
const MAX_SECONDS = 253_402_300_800;

/** Reads the times of one pass. Whole seconds and fraction stay apart, to keep nanoseconds. */
export class TimeReader {
  seconds = NaN;
  fraction = 0;
  /** Seconds east of UTC of the last time read. */
  offsetSeconds = 0;
  /** Whether that time had no zone, in the file or from a flag. */
  isZoneless = false;
  private readonly zone: TimeZone;
  private dateText: string | undefined;
  private midnight: number | undefined;
  private zoneText: string | undefined;
  private zoneOffset: number | undefined;
  private lastClock = NaN;
  /** How often a clock without a date has passed midnight. */
  private clockWraps = 0;
  private steps = -1;

  constructor(
    private readonly style: TimeStyle,
    private readonly numbers: NumberStyle,
  ) {
    this.zone = timeZoneNamed(style.zoneName ?? 'UTC');
  }

  /** Moves on by one row, in a table without times. */
  takeStep(): void {
    this.steps++;
  }

  /** Takes a row's time, or returns what is wrong with it. */
  read(cells: string[]): string | undefined {
    const { time, date, parts, counted, fraction } = this.style;
    if (!time) {
      const seconds = Math.max(0, this.steps) * (this.style.stepSeconds ?? 0);
      return this.setUndated(Math.floor(seconds), seconds - Math.floor(seconds));
    }
    const text = parts ? joinParts(cells, parts) : (cells[time.index] ?? '').trim();
    if (parts && text.includes('NaN')) {
      const written = this.style.columns.map(({ index }) => (cells[index] ?? '').trim());
      return `cannot read ${listed(written)} as the parts of a time.`;
    }
    const dateText = date && !parts ? splitStamp((cells[date.index] ?? '').trim())[0] : undefined;
    const problem = counted
      ? this.readCount(text, counted, dateText)
      : this.readStamp(text, dateText);
    if (problem) return text === '' ? 'the row has no time.' : problem;
    if (!(Math.abs(this.seconds) < MAX_SECONDS)) return `the time ${quoted(text)} is out of range.`;
    if (fraction) {
      const count = parseNumber(cells[fraction.column.index] ?? '', this.numbers) ?? NaN;
      if (!(count >= 0 && count < fraction.perSecond)) {
        return `${quoted(fraction.column.name)} does not hold a fraction of a second.`;
      }
      this.fraction += count / fraction.perSecond;
    }
    return undefined;
  }

  private readCount(text: string, counted: CountedTime, dateText?: string): string | undefined {
    const count = parseCount(text, counted.unit, this.numbers);
    if (!count) return `cannot read ${quoted(text)} as a time.`;
    const [seconds, fraction] = count;
    if (dateText !== undefined) return this.setDated(dateText, { ...MIDNIGHT, seconds, fraction });
    if (!counted.hasDate) return this.setUndated(seconds, fraction);
    if (!(Math.abs(seconds) < MAX_SECONDS)) return `the time ${quoted(text)} is out of range.`;
    if (counted.unit === 'excel') return this.setWall(seconds, fraction);
    if (Number.isNaN(this.seconds)) {
      this.offsetSeconds = offsetRule(this.style.zoneName ?? 'UTC')(seconds);
    }
    this.seconds = seconds;
    this.fraction = fraction;
    return undefined;
  }

  private readStamp(text: string, apartDate?: string): string | undefined {
    const [dateText, clockText] = splitStamp(text);
    // Spreadsheets write a stamp at midnight as its date alone.
    const clock = clockText === '' && dateText !== '' ? MIDNIGHT : parseClock(clockText);
    if (!clock) return `cannot read ${quoted(text)} as a time.`;
    if (apartDate !== undefined || this.style.parts || this.style.time?.kind !== 'clock') {
      if (clock.period !== MIDNIGHT.period) return `the time ${quoted(text)} has lost its hour.`;
      return this.setDated(dateText || (apartDate ?? text), clock);
    }
    if (dateText !== '') return `cannot read ${quoted(text)} as a time of day.`;
    if (this.lastClock - clock.seconds > clock.period * 0.75) this.clockWraps++;
    this.lastClock = clock.seconds;
    return this.setUndated(clock.seconds + this.clockWraps * clock.period, clock.fraction);
  }

  private setUndated(seconds: number, fraction: number): undefined {
    const { ms, offsetSeconds } = this.style.zero;
    const whole = Math.floor(ms / 1000);
    this.seconds = whole + seconds;
    this.fraction = fraction + (ms - whole * 1000) / 1000;
    this.offsetSeconds = offsetSeconds;
  }

  private setDated(dateText: string, clock: TimeOfDay): string | undefined {
    if (dateText !== this.dateText) {
      const date = parseDate(dateText);
      this.dateText = dateText;
      const order = date?.order ?? this.style.dateOrder;
      this.midnight = date && order && midnightOf(date, order);
    }
    if (this.midnight === undefined) {
      const date = parseDate(dateText);
      const order = this.style.dateOrder ?? 'of the rows above';
      const hint = date && !date.order ? ` in the order ${order}; --date-order sets another` : '';
      return `cannot read ${quoted(dateText)} as a date${hint}.`;
    }
    const wall = this.midnight + clock.seconds;
    if (clock.zone === undefined) return this.setWall(wall, clock.fraction);
    if (clock.zone !== this.zoneText) {
      this.zoneText = clock.zone;
      this.zoneOffset = parseOffset(clock.zone);
    }
    if (this.zoneOffset === undefined) {
      if (this.style.zoneName && /^[a-z]+$/i.test(clock.zone))
        return this.setWall(wall, clock.fraction);
      return `the time zone ${quoted(clock.zone)} is unknown or has several meanings. Add --time-zone.`;
    }
    this.seconds = wall - this.zoneOffset;
    this.fraction = clock.fraction;
    this.offsetSeconds = this.zoneOffset;
    this.isZoneless = false;
    return undefined;
  }

  private setWall(wall: number, fraction: number): string | undefined {
    if (this.zoneText !== undefined && this.style.zoneName === undefined) {
      return 'the time has no offset, unlike those above it. Add --time-zone.';
    }
    const offsets = this.zone(wall);
    if (offsets.length === 0) {
      return `the clocks of ${this.style.zoneName} skip this time. Give --time-zone a fixed offset.`;
    }
    // In the hour that autumn repeats, the second pass begins where the clock steps back.
    const isSecondPass = offsets.length > 1 && wall - offsets[0] < this.seconds - 60;
    this.offsetSeconds = offsets[isSecondPass ? 1 : 0];
    this.seconds = wall - this.offsetSeconds;
    this.fraction = fraction;
    this.isZoneless = this.style.zoneName === undefined;
    return undefined;
  }
}
