import { InputError } from '@sunkeel/contracts';
import type { Cadence } from '../channels/cadence.js';
import type { DateOrder, ReadOptions } from '../read-options.js';
import { midnightOf, parseClock, parseDate } from '../table/stamps.js';
import { parseOffset, timeZoneNamed } from '../table/time-zone.js';
import { lineError, quoted } from '../wording.js';
import type { RecordConfig, WrittenTime } from './config.js';
import type { StoredSample } from './samples.js';

/** Faster samples would count as one instant. */
const MAX_RATE_HZ = 400_000;
/** Rates that differ by less follow the grid's frequency, and count as one. */
const SAME_RATE = 1.02;

export interface Instant {
  /** Whole seconds from 1970. */
  seconds: number;
  fraction: number;
  offsetSeconds: number;
}

function wallTime(
  { date, clock }: WrittenTime,
  order: DateOrder,
): Omit<Instant, 'offsetSeconds'> | undefined {
  const day = parseDate(date);
  const midnight = day && midnightOf(day, order);
  // Some recorders write 8:3:5.25.
  const time = parseClock(clock.replace(/:\s*(\d)(?!\d)/g, ':0$1'));
  if (midnight === undefined || !time) return undefined;
  return { seconds: midnight + time.seconds, fraction: time.fraction };
}

/** The 1991 standard puts the month first and later ones the day, but not every recorder obeys. */
function dateOrderOf(
  file: string,
  { start, revision }: RecordConfig,
  options: ReadOptions,
): DateOrder {
  if (options.dateOrder) return options.dateOrder;
  const [usual, other]: DateOrder[] = revision === 1991 ? ['mdy', 'dmy'] : ['dmy', 'mdy'];
  if (wallTime(start, usual) || !wallTime(start, other)) return usual;
  options.onWarning?.(
    `The date of ${file} is not in the order of its standard, and was read as ${other}.`,
  );
  return other;
}

/** Seconds east of UTC for a time code: "0", "-5", "+10h30". */
function offsetOfCode(code: string): number | undefined {
  const [, sign, hours, minutes = '00'] = /^([+-]?)(\d\d?)(?:h(\d\d)?)?$/i.exec(code) ?? [];
  return parseOffset(hours === undefined ? code : `${sign || '+'}${hours}:${minutes}`);
}

/** When the first sample was taken, and when the recorder was triggered. */
export function recordTimes(
  file: string,
  config: RecordConfig,
  options: ReadOptions,
): { start: Instant; trigger?: Instant } {
  const order = dateOrderOf(file, config, options);
  const start = wallTime(config.start, order);
  if (!start) {
    const { line, date, clock } = config.start;
    throw lineError(
      file,
      line,
      `cannot read ${quoted(`${date},${clock}`)} as a date and time in the order ${order}.`,
    );
  }
  const stated = offsetOfCode(config.timeCode);
  if (stated === undefined && options.timeZone === undefined) {
    options.onWarning?.(
      'The times name no time zone, so they were read as UTC. If they are local, add --time-zone.',
    );
  }
  const offsetSeconds = stated ?? timeZoneNamed(options.timeZone ?? 'UTC')(start.seconds).at(0);
  if (offsetSeconds === undefined) {
    throw new InputError(
      `The clocks of ${options.timeZone} skip the time of ${file}. Give --time-zone a fixed offset.`,
    );
  }
  const inUtc = ({ seconds, fraction }: typeof start): Instant => ({
    seconds: seconds - offsetSeconds,
    fraction,
    offsetSeconds,
  });
  const trigger = wallTime(config.trigger, order);
  return { start: inUtc(start), trigger: trigger && inUtc(trigger) };
}

/** How the samples are spaced, where the record states its rates. */
export function statedCadence(file: string, { rates }: RecordConfig): Cadence | undefined {
  if (rates.length === 0) return undefined;
  const fastest = Math.max(...rates.map(({ rateHz }) => rateHz));
  const slowest = Math.min(...rates.map(({ rateHz }) => rateHz));
  if (fastest > MAX_RATE_HZ) {
    throw new InputError(
      `${file} has ${fastest} samples a second, and the limit is ${MAX_RATE_HZ}.`,
    );
  }
  const counts = rates.map(({ lastSample }, i) => lastSample - (rates[i - 1]?.lastSample ?? 0));
  const { rateHz } = rates[counts.indexOf(Math.max(...counts))];
  return { rateHz, isEven: fastest / slowest < SAME_RATE, gapSeconds: 1.5 / slowest };
}

/** Gives each sample of one pass its time, in seconds from the first. */
export class SampleClock {
  private lastNumber = NaN;
  /** From 1. It skips where the samples' own numbers do. */
  private position = 0;
  private rate = 0;
  /** The position and time of the last sample before the present rate. */
  private anchor = { position: 1, seconds: 0 };
  private firstStamp = NaN;
  private lastStamp = 0;
  private overflows = 0;

  constructor(
    private readonly file: string,
    private readonly config: RecordConfig,
  ) {}

  next({ number, stamp }: StoredSample): number {
    this.position += number > this.lastNumber ? number - this.lastNumber : 1;
    this.lastNumber = number;
    return this.config.rates.length > 0 ? this.byRates() : this.byStamp(stamp);
  }

  private byRates(): number {
    const { rates } = this.config;
    const timeAt = (position: number): number =>
      this.anchor.seconds + (position - this.anchor.position) / rates[this.rate].rateHz;
    while (this.position > rates[this.rate].lastSample && this.rate + 1 < rates.length) {
      const position = Math.max(1, rates[this.rate].lastSample);
      this.anchor = { position, seconds: timeAt(position) };
      this.rate++;
    }
    return timeAt(this.position);
  }

  private byStamp(stamp: number): number {
    if (Number.isNaN(stamp)) {
      throw new InputError(
        `${this.file} states no sampling rate, and its sample ${this.position} has no time.`,
      );
    }
    // A binary stamp has 32 bits, so one that counts microseconds starts again after 71 minutes.
    if (this.lastStamp - stamp > 2 ** 31) this.overflows++;
    this.lastStamp = stamp;
    if (Number.isNaN(this.firstStamp)) this.firstStamp = stamp;
    return (stamp + this.overflows * 2 ** 32 - this.firstStamp) * this.config.stampSeconds;
  }
}
