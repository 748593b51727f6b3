import { InputError } from '@sunkeel/contracts';
import type { Reading } from './source.js';

/** In values of 8 bytes, about 400 MB. */
const MAX_HELD = 50_000_000;
const READING_OVERHEAD = 25;
const BATCH_READINGS = 4096;

export interface Disorder {
  /** The most that any row lags behind one before it. */
  latenessSeconds: number;
  isNewestFirst: boolean;
}

/** Readings in time order. Only as many are held as the file's disorder calls for. */
export async function* inTimeOrder(
  file: string,
  batches: AsyncIterable<Reading[]>,
  { latenessSeconds, isNewestFirst }: Disorder,
): AsyncGenerator<Reading[]> {
  if (latenessSeconds === 0) return yield* batches;
  let held: Reading[] = [];
  let weight = 0;
  let kept = 0;
  let newest = -Infinity;
  function* release(before: number): Generator<Reading[]> {
    held.sort((a, b) => a.time - b.time);
    const count = held.findLastIndex(({ time }) => time < before) + 1;
    for (let at = 0; at < count; at += BATCH_READINGS) {
      const batch = held.slice(at, Math.min(count, at + BATCH_READINGS));
      for (const { values } of batch) weight -= values.length + READING_OVERHEAD;
      yield batch;
    }
    held = held.slice(count);
    kept = held.length;
  }
  for await (const batch of batches) {
    for (const reading of batch) {
      held.push(reading);
      weight += reading.values.length + READING_OVERHEAD;
      newest = Math.max(newest, reading.time);
    }
    if (!isNewestFirst && held.length >= 2 * kept) yield* release(newest - latenessSeconds);
    if (weight > MAX_HELD) {
      throw new InputError(
        `${file} is out of time order by up to ${Math.ceil(latenessSeconds)} s, and too large ` +
          'to sort in memory. Sort it by time, oldest first.',
      );
    }
  }
  // Rows that share a stamp are newest first too.
  if (isNewestFirst) held.reverse();
  yield* release(Infinity);
}
