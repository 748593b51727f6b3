import { shortestTime } from '../precise-time.js';
import type { ReadOptions } from '../read-options.js';
import { bodyRecords, type Layout } from '../table/layout.js';
import { isFiller } from '../table/records.js';
import { NoTimeColumnError } from '../table/time-columns.js';
import { type Quantity, quantityOf } from '../units.js';
import { SAME_TIME_SECONDS } from './cadence.js';
import { openRecording, type Recording } from './recording.js';
import type { RecordDetails, RecordingFormat } from './source.js';

const MAX_LISTED_GAPS = 10_000;

export interface Gap {
  /** The time of the last row before the gap; null if the file has no dates. */
  start: string | null;
  /** The same, from the recording's first row. */
  startSeconds: number;
  /** From that row to the next. */
  seconds: number;
}

export interface InspectedChannel {
  name: string;
  /** As the file states it. */
  unit: string | null;
  quantity: Quantity;
  /** These three are absent for a table without times. */
  missing?: number;
  min?: number | null;
  max?: number | null;
}

/** How a recording was read. */
export interface Inspection {
  start: string | null;
  rateHz: number | null;
  /** Distinct times: the rows that the recording has as a wide table. */
  rows: number;
  gaps: Gap[];
  channels: InspectedChannel[];
  format: RecordingFormat | 'table without times';
  durationSeconds: number | null;
  evenlySpaced: boolean | null;
  /** The number of gaps, of which `gaps` lists the first 10,000. */
  gapCount: number;
  /** Columns that are neither time nor channel. */
  otherColumns: string[];
  /** Only for a COMTRADE record. */
  record?: RecordDetails;
}

function toMicroseconds(seconds: number): number {
  return Math.round(seconds * 1e6) / 1e6;
}

async function describe(recording: Recording): Promise<Inspection> {
  const { source, firstTime, gapSeconds } = recording;
  const timeOf = (time: number): string | null =>
    source.isDated ? shortestTime(source.originSeconds, time) : null;
  const ranges = recording.channels.map(() => ({ missing: 0, min: Infinity, max: -Infinity }));
  const gaps: Gap[] = [];
  let gapCount = 0;
  let rows = 0;
  let last = firstTime;
  for await (const readings of recording.readings(recording.channels)) {
    for (const { time, slots, values } of readings) {
      if (time - last > gapSeconds + SAME_TIME_SECONDS && gapCount++ < MAX_LISTED_GAPS) {
        const startSeconds = toMicroseconds(last - firstTime);
        gaps.push({ start: timeOf(last), startSeconds, seconds: toMicroseconds(time - last) });
      }
      if (rows === 0 || time - last >= SAME_TIME_SECONDS) {
        rows++;
        last = time;
      }
      for (let i = 0; i < slots.length; i++) {
        const range = ranges[slots[i]];
        if (Number.isNaN(values[i])) range.missing++;
        if (values[i] < range.min) range.min = values[i];
        if (values[i] > range.max) range.max = values[i];
      }
    }
  }
  const channels = recording.channels.map(({ name, fileUnit, quantity }, i) => {
    const { missing, min, max } = ranges[i];
    const inFileUnit = (value: number): number | null =>
      min > max
        ? null
        : fileUnit === 'rad'
          ? Number(((value * Math.PI) / 180).toPrecision(12))
          : value;
    return { name, unit: fileUnit, quantity, missing, min: inFileUnit(min), max: inFileUnit(max) };
  });
  return {
    start: timeOf(firstTime),
    rateHz: recording.rateHz,
    rows,
    gaps,
    channels,
    format: source.format,
    durationSeconds: toMicroseconds(last - firstTime),
    evenlySpaced: recording.isEven,
    gapCount,
    otherColumns: source.otherColumns,
    ...(source.record && { record: source.record }),
  };
}

async function describeUntimed(layout: Layout): Promise<Inspection> {
  let rows = 0;
  for await (const records of bodyRecords(layout)) {
    rows += records.filter(({ cells }) => !isFiller(cells)).length;
  }
  const numeric = layout.columns.filter(({ kind }) => kind === 'number');
  return {
    start: null,
    rateHz: null,
    rows,
    gaps: [],
    channels: numeric.map(({ name, unit }) => ({ name, unit, quantity: quantityOf(name, unit) })),
    format: 'table without times',
    durationSeconds: null,
    evenlySpaced: null,
    gapCount: 0,
    otherColumns: layout.columns.flatMap(({ kind, name }) => (kind === 'number' ? [] : [name])),
  };
}

export async function inspectRecording(
  file: string,
  options: ReadOptions = {},
): Promise<Inspection> {
  try {
    return await describe(
      await openRecording(file, { ...options, waveforms: options.waveforms ?? 'samples' }),
    );
  } catch (error) {
    if (!(error instanceof NoTimeColumnError)) throw error;
    const inspection = await describeUntimed(error.layout);
    options.onWarning?.(error.message);
    return inspection;
  }
}
