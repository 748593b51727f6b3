import { counted } from '@sunkeel/contracts';
import { rmsSource } from '../comtrade/waveforms.js';
import { openSource } from '../open-source.js';
import type { ReadOptions } from '../read-options.js';
import { withAnglesByWrap } from './angles.js';
import { type Cadence, SAME_TIME_SECONDS } from './cadence.js';
import { withOwnTimes } from './coarse-stamps.js';
import { inTimeOrder } from './ordering.js';
import { type Channel, channelIndex, type Reading, type Source } from './source.js';
import { type Observer, type Survey, surveyTimes } from './survey.js';

/** Rows in time order. A gap stays a step in `seconds`; it is never filled or closed. */
export interface Samples {
  /** From the recording's first row. */
  seconds: Float64Array;
  /** One array for each channel asked for, NaN where a value is missing. */
  values: Float64Array[];
}

const BATCH_VALUES = 1 << 16;

/** A table, a COMTRADE record or a capture, as channels on one time axis. */
export class Recording {
  private constructor(
    readonly source: Source,
    private readonly survey: Survey,
    private readonly options: ReadOptions,
    /** The first row's time, in seconds from the source's origin. */
    readonly firstTime: number,
  ) {}

  static async open(file: string, options: ReadOptions = {}): Promise<Recording> {
    const source = await withAnglesByWrap(await openSource(file, options), options);
    const isRms = source.record?.waveform && options.waveforms !== 'samples';
    return Recording.of(isRms ? await rmsSource(source, options) : source, options);
  }

  /** `observer` sees the values of some channels during the pass over the times. */
  static async of(source: Source, options: ReadOptions, observer?: Observer): Promise<Recording> {
    const survey = await surveyTimes(source, options, observer);
    let firstTime = 0;
    for await (const readings of new Recording(source, survey, options, 0).readings([])) {
      if (readings.length === 0) continue;
      firstTime = readings[0].time;
      break;
    }
    return new Recording(source, survey, options, firstTime);
  }

  get channels(): readonly Channel[] {
    return this.source.channels;
  }

  /** Unix milliseconds of the first row, or null if the file has no dates. */
  get startMs(): number | null {
    const { isDated, originSeconds } = this.source;
    return isDated ? originSeconds * 1000 + this.firstTime * 1000 : null;
  }

  /** Rows a second of the series with the most rows. Null with a single row. */
  get rateHz(): number | null {
    return this.survey.cadence.rateHz;
  }

  /** False for a logger that writes on each change, whose rate is only a mean. */
  get isEven(): boolean {
    return this.survey.cadence.isEven;
  }

  /** A longer step between rows is a gap. */
  get gapSeconds(): number {
    return this.survey.cadence.gapSeconds;
  }

  /** How the rows of one series are spaced. */
  cadenceOf(series: number): Cadence {
    return this.survey.cadences[series];
  }

  /** The channel that a user means, whatever the case and punctuation. The error lists them all. */
  channel(name: string): Channel {
    return this.channels[channelIndex(this.source, name)];
  }

  /** One pass over the file, in batches of bounded size. */
  async *batches(channels: readonly Channel[] = this.channels): AsyncGenerator<Samples> {
    const capacity = Math.ceil(BATCH_VALUES / (channels.length + 1));
    const empty = (): Samples => ({
      seconds: new Float64Array(capacity),
      values: channels.map(() => new Float64Array(capacity).fill(NaN)),
    });
    let batch = empty();
    let rows = 0;
    let rowTime = -Infinity;
    for await (const readings of this.readings(channels)) {
      for (const { time, slots, values } of readings) {
        if (time - rowTime >= SAME_TIME_SECONDS) {
          if (rows === capacity) {
            yield batch;
            batch = empty();
            rows = 0;
          }
          rowTime = time;
          batch.seconds[rows++] = time - this.firstTime;
        }
        for (let i = 0; i < slots.length; i++) batch.values[slots[i]][rows - 1] = values[i];
      }
    }
    const { seconds, values } = batch;
    yield {
      seconds: seconds.subarray(0, rows),
      values: values.map((one) => one.subarray(0, rows)),
    };
  }

  /** Each row or frame by itself, in time order, once, with its values in the channels' units. */
  async *readings(channels: readonly Channel[]): AsyncGenerator<Reading[]> {
    const { source, survey } = this;
    const indexOf = new Map(this.channels.map((channel, index) => [channel, index]));
    const wanted = channels.map(
      (channel) => indexOf.get(channel) ?? channelIndex(source, channel.name),
    );
    const scales = channels.map(({ fileUnit }) => (fileUnit === 'rad' ? 180 / Math.PI : 1));
    // Exports write a frequency of 0 where the PMU sent nothing.
    const isZeroMissing = channels.map(
      ({ quantity, name }) => quantity === 'frequency' && !/dev|offset|delta|err/i.test(name),
    );
    const last = new Float64Array(source.seriesCount).fill(-Infinity);
    let repeats = 0;
    const ordered = inTimeOrder(source.file, source.readings(wanted), survey);
    for await (const readings of withOwnTimes(ordered, survey.cadences)) {
      const fresh: Reading[] = [];
      for (const reading of readings) {
        const { time, series, slots, values } = reading;
        if (time - last[series] < SAME_TIME_SECONDS) {
          repeats++;
          continue;
        }
        last[series] = time;
        for (let i = 0; i < slots.length; i++) {
          const isMissing =
            !Number.isFinite(values[i]) || (values[i] === 0 && isZeroMissing[slots[i]]);
          values[i] = isMissing ? NaN : values[i] * scales[slots[i]];
        }
        fresh.push(reading);
      }
      yield fresh;
    }
    if (repeats > 0) {
      this.options.onWarning?.(`Left out ${counted(repeats, 'row')} whose time had come before.`);
    }
  }
}

/** Finds a file's channels and its rate, which takes a pass over its times. */
export function openRecording(file: string, options: ReadOptions = {}): Promise<Recording> {
  return Recording.open(file, options);
}
