import { counted } from '@sunkeel/contracts';
import type { ReadOptions } from '../read-options.js';
import { type Cadence, CadenceMeter, SAME_TIME_SECONDS } from './cadence.js';
import { coarseWarning } from './coarse-stamps.js';
import { type Disorder, inTimeOrder } from './ordering.js';
import type { Reading, Source } from './source.js';

/** What a pass over a source's times shows. */
export interface Survey extends Disorder {
  /** One for each series. */
  cadences: Cadence[];
  /** The cadence of the series with the most rows. */
  cadence: Cadence;
}

/** Shares the first pass over a file, to see some channels' values in file order. */
export interface Observer {
  wanted: number[];
  add(readings: Reading[]): void;
}

async function* observed(source: Source, observer?: Observer): AsyncGenerator<Reading[]> {
  for await (const readings of source.readings(observer?.wanted ?? [])) {
    observer?.add(readings);
    yield readings;
  }
}

interface Measures extends Survey {
  backSteps: number;
}

async function measure(
  source: Source,
  batches: AsyncIterable<Reading[]>,
  options: ReadOptions,
): Promise<Measures> {
  const series = Array.from({ length: source.seriesCount }, () => ({
    meter: new CadenceMeter(),
    rows: 0,
    last: undefined as Reading | undefined,
  }));
  let newest = -Infinity;
  let latenessSeconds = 0;
  let backSteps = 0;
  let forwardSteps = 0;
  for await (const readings of batches) {
    for (const reading of readings) {
      const { time, values } = reading;
      const one = series[reading.series];
      const { last } = one;
      const step = time - (last?.time ?? NaN);
      if (step < -SAME_TIME_SECONDS) backSteps++;
      if (step > SAME_TIME_SECONDS) forwardSteps++;
      const isCopy =
        step < SAME_TIME_SECONDS &&
        values.length > 0 &&
        values.every((value, i) => Object.is(value, last?.values[i]));
      one.meter.add(time, isCopy);
      one.rows++;
      one.last = reading;
      newest = Math.max(newest, time);
      latenessSeconds = Math.max(latenessSeconds, newest - time);
    }
  }
  const cadences = series.map(({ meter }) => meter.result(options.maxHoldSeconds));
  const fullest = series.reduce((best, { rows }, i) => (rows > series[best].rows ? i : best), 0);
  const isNewestFirst = backSteps > 0 && forwardSteps === 0;
  return { cadences, cadence: cadences[fullest], latenessSeconds, isNewestFirst, backSteps };
}

export async function surveyTimes(
  source: Source,
  options: ReadOptions,
  observer?: Observer,
): Promise<Survey> {
  const { cadence: stated } = source;
  if (stated && !observer) {
    return { cadences: [stated], cadence: stated, latenessSeconds: 0, isNewestFirst: false };
  }
  const first = await measure(source, observed(source, observer), options);
  const isCoarse = first.cadences.some(({ coarseSeconds }) => coarseSeconds !== undefined);
  if (first.backSteps > 0 && !first.isNewestFirst) {
    options.onWarning?.(
      `The time steps back ${counted(first.backSteps, 'time')}; the rows were sorted.`,
    );
  }
  if (first.backSteps === 0 && !isCoarse) return first;
  // Only the values can tell rows that share a coarse stamp from rows that were written twice.
  const everything = source.readings(source.channels.map((_, index) => index));
  const { cadences, cadence } = await measure(
    source,
    inTimeOrder(source.file, everything, first),
    options,
  );
  const coarse = cadences.find(({ coarseSeconds }) => coarseSeconds !== undefined);
  if (coarse) options.onWarning?.(coarseWarning(coarse));
  return { ...first, cadences, cadence };
}
