import { select } from '@sunkeel/signal';
import { presentValues } from './sample-times.js';

const GAMMA = 1.4826;
/** 120 to 1,080 frames at 120 frames/s, as in Shahsavari 2019. */
export const WINDOW_SECONDS = [1, 3, 5, 7, 9];
export const LEAST_SAMPLES = 8;

/** Samples that a detector is asked about. `to` is not included. */
export interface TestSpan {
  values: Float64Array;
  rateHz: number;
  from: number;
  to: number;
  /** The least standard deviation. Quantised data would have none. */
  floor: number;
}

export function spreadOf(values: Float64Array): { centre: number; mad: number } {
  const work = values.slice();
  const middle = work.length >> 1;
  const centre = select(work, middle);
  for (let n = 0; n < work.length; n++) work[n] = Math.abs(work[n] - centre);
  // Shahsavari 2019, equation 1
  return { centre, mad: GAMMA * select(work, middle) };
}

/**
 * Shahsavari 2019, method I (algorithm 1): the furthest that the span lies from the
 * median of any window that holds it, in MADs. The windows of each size move by half of it.
 */
export function deviationScore({ values, rateHz, from, to, floor }: TestSpan): number {
  let score = 0;
  for (const seconds of WINDOW_SECONDS) {
    const size = Math.round(seconds * rateHz);
    const shift = Math.max(1, size >> 1);
    // The first window ends just after the span, so that a step has not yet moved its median.
    for (let end = to; end - size < to; end += shift) {
      const window = presentValues(values, end - size, end);
      if (window.length < LEAST_SAMPLES) continue;
      const { centre, mad } = spreadOf(window);
      for (const value of presentValues(values, Math.max(from, end - size), to)) {
        // Shahsavari 2019, equation 3
        score = Math.max(score, Math.abs(value - centre) / Math.max(mad, floor));
      }
    }
  }
  return score;
}
