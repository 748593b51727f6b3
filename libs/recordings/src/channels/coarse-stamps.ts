import { counted, InputError } from '@sunkeel/contracts';
import { type Cadence, SAME_TIME_SECONDS } from './cadence.js';
import type { Reading } from './source.js';

const MAX_ROWS_PER_STAMP = 100_000;

/** Gives each row its own time, where one stamp covers several. */
class RowSpacer {
  private lastStamp = -Infinity;
  private next = -Infinity;

  constructor(
    private readonly rateHz: number,
    private readonly coarseSeconds: number,
  ) {}

  /** The times of the `count` rows under the next stamp. */
  spread(stamp: number, count: number): number[] {
    const period = 1 / this.rateHz;
    const end = stamp + this.coarseSeconds;
    const follows = stamp - this.lastStamp < 1.5 * this.coarseSeconds;
    // At the start and after a gap, the stamp's earlier rows are missing, so these are its last.
    const first = Math.max(stamp, follows ? this.next : end - count * period);
    const step =
      first + (count - 1) * period < end - SAME_TIME_SECONDS ? period : (end - first) / count;
    this.lastStamp = stamp;
    this.next = first + count * step;
    return Array.from({ length: count }, (_, i) => first + i * step);
  }
}

export function coarseWarning({ rateHz, coarseSeconds = 0 }: Cadence): string {
  return (
    `The stamps are rounded to ${Number(coarseSeconds.toPrecision(3))} s, so rows share them. ` +
    `A rate of ${rateHz} a second was inferred and the rows were spaced evenly. If they belong to ` +
    'different devices, name the column that tells with --column key=NAME.'
  );
}

/** Readings in time order, with those of coarsely stamped series spaced at their rate. */
export async function* withOwnTimes(
  batches: AsyncIterable<Reading[]>,
  cadences: Cadence[],
): AsyncGenerator<Reading[]> {
  const spacers = cadences.map(({ rateHz, coarseSeconds }) =>
    rateHz && coarseSeconds ? new RowSpacer(rateHz, coarseSeconds) : undefined,
  );
  if (spacers.every((spacer) => !spacer)) return yield* batches;
  let stamp = NaN;
  const waiting = new Map<number, Reading[]>();
  const release = (): Reading[] => {
    const spread = [...waiting].flatMap(([series, readings]) => {
      const times = spacers[series]?.spread(stamp, readings.length);
      return readings.map((reading, i) => ({ ...reading, time: times?.[i] ?? reading.time }));
    });
    waiting.clear();
    return spread.sort((a, b) => a.time - b.time);
  };
  for await (const batch of batches) {
    const done: Reading[][] = [];
    for (const reading of batch) {
      if (!(reading.time - stamp < SAME_TIME_SECONDS)) {
        done.push(release());
        stamp = reading.time;
      }
      const readings = waiting.get(reading.series) ?? [];
      if (readings.push(reading) > MAX_ROWS_PER_STAMP) {
        throw new InputError(`More than ${counted(MAX_ROWS_PER_STAMP, 'row')} share one time.`);
      }
      waiting.set(reading.series, readings);
    }
    yield done.flat();
  }
  yield release();
}
