/** What loggers write for "no reading". */
const MISSING_CODES = new Set([
  -99, -99.9, -999, -999.9, -999.99, -6999, -7999, -9999, -9999.9, -99_999, -32_768, 6999, 7999,
  9999, 9999.9, 99_999, 32_767, 65_535,
]);
const BINS_AN_OCTAVE = 4;
/** A value this many times the 99th percentile is a glitch. */
const GLITCH = 3;
/** Of the peak: less counts as dark. */
const DARK = 0.03;

/** The sizes of positive numbers, counted by their logarithm. */
class Histogram {
  private readonly bins = new Map<number, { count: number; max: number }>();

  add(size: number, count = 1): void {
    const key = Math.floor(Math.log2(size) * BINS_AN_OCTAVE);
    const bin = this.bins.get(key);
    if (!bin) this.bins.set(key, { count, max: size });
    else {
      bin.count += count;
      if (size > bin.max) bin.max = size;
    }
  }

  merge(other: Histogram): void {
    for (const { count, max } of other.bins.values()) this.add(max, count);
  }

  countOver(size: number): number {
    return [...this.bins.values()].reduce(
      (sum, { count, max }) => sum + (max > size ? count : 0),
      0,
    );
  }

  /** The largest number that is no glitch; 0 if there is none. */
  get peak(): number {
    const bins = [...this.bins.values()].sort((a, b) => b.max - a.max);
    let spare = this.countOver(0) / 100;
    const usual = bins.find(({ count }) => (spare -= count) < 0)?.max ?? 0;
    return bins.find(({ max }) => max <= GLITCH * usual)?.max ?? 0;
  }
}

/** How one column's values behave, gathered in one pass and in bounded memory. */
export class ColumnStats {
  /** Rows that have a value. */
  count = 0;
  min = Infinity;
  max = -Infinity;
  /** Seconds from 1970 of the first and the last row. */
  firstSeconds = Infinity;
  lastSeconds = -Infinity;
  /** Changes in time order, apart from those to or from nearly zero. */
  rises = 0;
  falls = 0;
  private readonly positive = new Histogram();
  private readonly negative = new Histogram();
  /** Of the rises, by the hour. */
  private readonly paces = new Histogram();
  private readonly hourSums = new Float64Array(24);
  private readonly hourCounts = new Float64Array(24);
  private last = NaN;
  private lastTime = NaN;

  static merged(allStats: ColumnStats[]): ColumnStats {
    const all = new ColumnStats();
    for (const one of allStats) {
      for (const key of ['count', 'rises', 'falls'] as const) all[key] += one[key];
      for (const key of ['min', 'firstSeconds'] as const) all[key] = Math.min(all[key], one[key]);
      for (const key of ['max', 'lastSeconds'] as const) all[key] = Math.max(all[key], one[key]);
      for (const key of ['positive', 'negative', 'paces'] as const) all[key].merge(one[key]);
      for (let hour = 0; hour < 24; hour++) {
        all.hourSums[hour] += one.hourSums[hour];
        all.hourCounts[hour] += one.hourCounts[hour];
      }
    }
    return all;
  }

  add(seconds: number, value: number): void {
    if (seconds < this.firstSeconds) this.firstSeconds = seconds;
    if (seconds > this.lastSeconds) this.lastSeconds = seconds;
    if (!Number.isFinite(value) || MISSING_CODES.has(value)) return;
    this.count++;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    if (value > 0) this.positive.add(value);
    if (value < 0) this.negative.add(-value);
    const hour = ((Math.floor(seconds / 3600) % 24) + 24) % 24;
    this.hourSums[hour] += Math.abs(value);
    this.hourCounts[hour]++;

    const pace = ((value - this.last) / (seconds - this.lastTime)) * 3600;
    if (Number.isFinite(pace) && !isReset(this.last, value) && !isReset(value, this.last)) {
      if (pace < 0) this.falls++;
      if (pace > 0) {
        this.rises++;
        this.paces.add(pace);
      }
    }
    this.last = value;
    this.lastTime = seconds;
  }

  get peak(): number {
    return this.positive.peak;
  }

  /** The size of the lowest value, if any is negative. */
  get negativePeak(): number {
    return this.negative.peak;
  }

  /** The fastest rise an hour, which is the peak power of a counter of energy. */
  get peakPace(): number {
    return this.paces.peak;
  }

  /** The share of the values that are nearly zero. */
  get darkShare(): number {
    const dark = DARK * Math.max(this.peak, this.negativePeak);
    return 1 - (this.positive.countOver(dark) + this.negative.countOver(dark)) / this.count;
  }

  /** The mean size of the values in each hour of the UTC day; NaN for an hour without any. */
  get hourMeans(): number[] {
    return [...this.hourSums].map((sum, hour) => sum / this.hourCounts[hour]);
  }

  /** Whether there are values around the clock, and no hour is dark as a night is. */
  get hasNoNight(): boolean {
    const means = this.hourMeans;
    return Math.min(...means) > 0.15 * Math.max(...means);
  }
}

/** Whether a counter has started again from about zero. */
export function isReset(before: number, after: number): boolean {
  return before > 0 && after < 0.05 * before;
}
