import { counted, InputError } from '@sunkeel/contracts';
import { SAME_TIME_SECONDS } from '../channels/cadence.js';
import { quoted } from '../wording.js';
import type { SolarOptions } from './choose-columns.js';
import type { SolarUnit } from './conversion.js';
import { FileCursor } from './file-cursor.js';
import { findSensors, type Sensor } from './sensors.js';
import { openSolarFiles } from './solar-files.js';

const HOUR = 3600;
const DAY = 86_400;
const MAX_DAYS = 3660;
/** A first or last day that would be shorter than this stays with its neighbour. */
const SHORTEST_DAY_SECONDS = 3 * HOUR;

/** One column of irradiance or PV power, as a study gets it. */
export interface SolarSensor {
  name: string;
  files: string[];
  unit: SolarUnit;
  /** How the file's numbers were understood, such as "PV power in W". */
  readAs: string;
  peak: number;
  /** The usual time between rows, in the coarsest of its files. Null with a single row. */
  stepSeconds: number | null;
}

/** Consecutive seconds of every sensor. */
export interface SolarPeriod {
  startMs: number;
  /** One array a sensor, one value a second, NaN where unknown. */
  values: Float64Array[];
}

function describe({ name, parts }: Sensor): SolarSensor {
  const steps = parts.map(({ file, channel }) => {
    const { rateHz, medianSeconds } = file.recording.cadenceOf(channel.series);
    return medianSeconds ?? (rateHz ? 1 / rateHz : 0);
  });
  return {
    name,
    files: parts.map(({ file }) => file.name),
    unit: parts[0].conversion.unit,
    readAs: [...new Set(parts.map(({ conversion }) => conversion.readAs))].join(', and '),
    peak: Math.max(...parts.map(({ conversion }) => conversion.peak)),
    stepSeconds: Number(Math.max(...steps).toPrecision(6)) || null,
  };
}

function countUnknown(values: Float64Array): number {
  let count = 0;
  for (let k = 0; k < values.length; k++) if (Number.isNaN(values[k])) count++;
  return count;
}

/** Without the seconds at either end at which no sensor is known. Undefined if none ever is. */
function trimmed({ startMs, values }: SolarPeriod): SolarPeriod | undefined {
  const isKnown = (_: number, k: number): boolean => values.some((one) => !Number.isNaN(one[k]));
  const first = values[0].findIndex(isKnown);
  if (first < 0) return undefined;
  const end = values[0].findLastIndex(isKnown) + 1;
  return { startMs: startMs + 1000 * first, values: values.map((one) => one.subarray(first, end)) };
}

/** Measured irradiance or PV power from one or more files, which can be read a day at a time. */
export class SolarData {
  readonly sensors: SolarSensor[];
  /** The first file's own offset from UTC, at its first row. */
  readonly utcOffsetMinutes: number;
  /** The first whole second, from 1970, and the one after the last. */
  private readonly fromSeconds: number;
  private readonly toSeconds: number;

  private constructor(
    private readonly found: Sensor[],
    private readonly options: SolarOptions,
  ) {
    const files = found.flatMap(({ parts }) => parts.map(({ file }) => file));
    const first = files.reduce((a, b) => (b.firstSeconds < a.firstSeconds ? b : a));
    const last = files.reduce((a, b) => (b.lastSeconds > a.lastSeconds ? b : a));
    this.sensors = found.map(describe);
    this.utcOffsetMinutes = first.recording.source.utcOffsetMinutes;
    this.fromSeconds = Math.ceil(first.firstSeconds - SAME_TIME_SECONDS);
    this.toSeconds =
      Math.max(this.fromSeconds, Math.floor(last.lastSeconds + SAME_TIME_SECONDS)) + 1;
  }

  /** Takes files and folders, reads them through once, and chooses the columns. */
  static async open(
    paths: string[],
    options: SolarOptions = {},
    maxDays = MAX_DAYS,
  ): Promise<SolarData> {
    const data = new SolarData(findSensors(await openSolarFiles(paths, options), options), options);
    const days = Math.ceil((data.toSeconds - data.fromSeconds) / DAY);
    if (days <= maxDays) return data;
    throw new InputError(
      `${paths.join(', ')} spans ${counted(days, 'day')}, more than the limit of ${maxDays}. ` +
        '`sunkeel inspect` shows a stray time as a gap.',
    );
  }

  /** The days from the first row to the last, with those that have no row. */
  get dayCount(): number {
    return this.dayStarts().length;
  }

  /** Everything as one period, held in memory. */
  async whole(): Promise<SolarPeriod> {
    const periods: SolarPeriod[] = [];
    for await (const period of this.periods([this.fromSeconds])) periods.push(period);
    this.reportUnknown(periods[0].values.map(countUnknown), periods[0].values[0].length);
    return periods[0];
  }

  /** A day at a time, each from its first known second to its last. `index` counts all the days. */
  async *days(): AsyncGenerator<SolarPeriod & { index: number }> {
    const unknown = this.sensors.map(() => 0);
    let seconds = 0;
    let index = 0;
    const starts = this.dayStarts();
    for await (const period of this.periods(starts)) {
      for (const [i, one] of period.values.entries()) unknown[i] += countUnknown(one);
      seconds += period.values[0].length;
      const known = starts.length > 1 ? trimmed(period) : period;
      if (known) yield { ...known, index };
      index++;
    }
    this.reportUnknown(unknown, seconds);
  }

  private reportUnknown(unknown: number[], seconds: number): void {
    for (const [i, { name, files }] of this.sensors.entries()) {
      if (unknown[i] === seconds) {
        throw new InputError(`The sensor ${quoted(name)} has no usable value in ${files[0]}.`);
      }
      if (unknown[i] > 0) {
        this.options.onWarning?.(
          `${quoted(name)} is unknown for ${counted(unknown[i], 'second')}.`,
        );
      }
    }
  }

  /** The hour of the UTC day that is midnight by the file's clock, or by the sun if that is far off. */
  private midnightHour(): number {
    const means = this.found[0].stats.hourMeans.map((mean) => mean || 0);
    const sumOf = (wave: (angle: number) => number): number =>
      means.reduce((sum, mean, hour) => sum + mean * wave(((hour + 0.5) * Math.PI) / 12), 0);
    const bySun = Math.round((Math.atan2(sumOf(Math.sin), sumOf(Math.cos)) * 12) / Math.PI + 12);
    const byClock = -this.utcOffsetMinutes / 60;
    const apart = Math.abs(((bySun - byClock + 36) % 24) - 12);
    const isFaint = Math.hypot(sumOf(Math.sin), sumOf(Math.cos)) <= 0.1 * sumOf(() => 1);
    return apart <= 3 || isFaint ? byClock : bySun;
  }

  private dayStarts(): number[] {
    const { fromSeconds, toSeconds } = this;
    const starts = [fromSeconds];
    const isOneFile = this.found.every(({ parts }) => parts.length === 1);
    if (isOneFile && toSeconds - fromSeconds <= DAY + 1) return starts;
    const midnight = Math.round(this.midnightHour() * HOUR);
    const first = Math.ceil((fromSeconds + SHORTEST_DAY_SECONDS - midnight) / DAY) * DAY + midnight;
    for (let at = first; at < toSeconds - SHORTEST_DAY_SECONDS; at += DAY) starts.push(at);
    return starts;
  }

  private cursors(): FileCursor[] {
    const parts = this.found.flatMap((one, sensor) =>
      one.parts.map((part) => ({ ...part, sensor })),
    );
    return [...new Set(parts.map(({ file }) => file))].map(
      (file) =>
        new FileCursor(
          file,
          parts.filter((part) => part.file === file),
        ),
    );
  }

  private async *periods(starts: number[]): AsyncGenerator<SolarPeriod> {
    let cursors = this.cursors();
    let lastSeconds = -Infinity;
    try {
      for (const [i, from] of starts.entries()) {
        const to = starts[i + 1] ?? this.toSeconds;
        let values = this.found.map(() => new Float64Array(to - from).fill(NaN));
        // The rows of a day are all that is held at once, however long the period.
        for (let at = from; at < to; at += DAY) {
          const day = values.map((one) => one.subarray(at - from, at - from + DAY));
          cursors = cursors.filter((one) => one.file.lastSeconds + one.holdSeconds >= at);
          for (const cursor of cursors.filter(
            ({ file }) => file.firstSeconds < at + day[0].length,
          )) {
            await cursor.fill(at, day);
            lastSeconds = Math.max(lastSeconds, cursor.lastSeconds);
          }
        }
        if (to === this.toSeconds) {
          const length = Math.max(1, Math.floor(lastSeconds + SAME_TIME_SECONDS) + 1 - from);
          values = values.map((one) => one.subarray(0, length));
        }
        yield { startMs: from * 1000, values };
      }
    } finally {
      await Promise.all(cursors.map((cursor) => cursor.close()));
    }
  }
}
