import { SAME_TIME_SECONDS, type Cadence } from '../channels/cadence.js';
import type { Reading } from '../channels/source.js';
import { converted } from './conversion.js';
import type { SensorPart } from './sensors.js';
import type { SolarFile } from './solar-files.js';

interface Rows {
  times: number[];
  values: number[];
}

/** Each second that is still unknown takes the last value at or before it, unless a gap follows that. */
function holdEachSecond(
  { times, values }: Rows,
  cadence: Cadence,
  from: number,
  seconds: Float64Array,
): void {
  const { rateHz, isEven, gapSeconds } = cadence;
  const step = isEven && rateHz ? Math.max(1, 1 / rateHz) : 1;
  const indexOf = (time: number): number => Math.max(0, Math.ceil(time - from - SAME_TIME_SECONDS));
  for (let i = 0; i < times.length; i++) {
    const next = i + 1 < times.length ? times[i + 1] : Infinity;
    const isBridged = next < Infinity && next - times[i] <= gapSeconds;
    const end = Math.min(
      seconds.length,
      indexOf(isBridged ? next : Math.min(next, times[i] + step)),
    );
    for (let at = indexOf(times[i]); at < end; at++) {
      if (Number.isNaN(seconds[at])) seconds[at] = values[i];
    }
  }
}

/** Reads one file forward in time, and keeps only the rows of the period that is being filled. */
export class FileCursor {
  /** Seconds from 1970 of the last row read. */
  lastSeconds = -Infinity;
  private readonly rows: Rows[];
  private readonly batches: AsyncGenerator<Reading[]>;
  private isAtEnd = false;

  /** `sensor` is each part's place among the study's sensors. */
  constructor(
    readonly file: SolarFile,
    private readonly parts: (SensorPart & { sensor: number })[],
  ) {
    this.rows = parts.map(() => ({ times: [], values: [] }));
    this.batches = file.recording.readings(parts.map(({ channel }) => channel));
  }

  /** The longest that one of its values stands. */
  get holdSeconds(): number {
    const gaps = this.parts.map(
      ({ channel }) => this.file.recording.cadenceOf(channel.series).gapSeconds,
    );
    return Math.max(1, ...gaps.filter(Number.isFinite));
  }

  /** Fills its sensors' arrays, which start at `fromSeconds`. Ask for periods in order. */
  async fill(fromSeconds: number, arrays: Float64Array[]): Promise<void> {
    const { recording } = this.file;
    const { originSeconds } = recording.source;
    const toSeconds = fromSeconds + arrays[0].length;
    const neededSeconds = toSeconds + this.holdSeconds;
    while (!this.isAtEnd && this.lastSeconds <= neededSeconds) await this.readBatch();
    for (const [slot, { channel, conversion, sensor }] of this.parts.entries()) {
      const { times, values } = this.rows[slot];
      const rows = { times, values: converted(times, values, conversion) };
      holdEachSecond(
        rows,
        recording.cadenceOf(channel.series),
        fromSeconds - originSeconds,
        arrays[sensor],
      );
      const passed = Math.max(
        0,
        times.findLastIndex((time) => originSeconds + time < toSeconds) - 1,
      );
      this.rows[slot] = { times: times.slice(passed), values: values.slice(passed) };
    }
  }

  async close(): Promise<void> {
    await this.batches.return(undefined);
  }

  private async readBatch(): Promise<void> {
    const next = await this.batches.next();
    if (next.done) {
      this.isAtEnd = true;
      return;
    }
    const { originSeconds } = this.file.recording.source;
    for (const { time, slots, values } of next.value) {
      for (let i = 0; i < slots.length; i++) {
        this.rows[slots[i]].times.push(time);
        this.rows[slots[i]].values.push(values[i]);
        this.lastSeconds = originSeconds + time;
      }
    }
  }
}
