import { quantile } from './statistics.js';

const LONGEST_SPIKE = 3;
/** A spike is this many times the usual step between the values on each side of it. */
const OVER_NEIGHBOURS = 12;
const NEIGHBOURS = 6;

/** A copy with a straight line across each run of up to three values that jumps out and back. */
export function withoutSpikes(values: Float64Array): Float64Array {
  const clean = values.slice();
  if (clean.length < 2 * NEIGHBOURS) return clean;
  const steps = clean.subarray(1).map((value, n) => Math.abs(value - clean[n]));
  const least = OVER_NEIGHBOURS * quantile(steps, 0.25);
  for (let n = 0; n < clean.length; n++) {
    if (!(steps[Math.max(0, n - 1)] > least)) continue;
    for (let end = n + 1; end <= Math.min(clean.length, n + LONGEST_SPIKE); end++) {
      // At either end of the values, the one side stands for both.
      const [left, right] = [clean[n - 1] ?? clean[end], clean[end] ?? clean[n - 1]];
      const beside = Float64Array.of(
        ...steps.subarray(Math.max(0, n - 1 - NEIGHBOURS), Math.max(0, n - 1)),
        ...steps.subarray(end, end + NEIGHBOURS),
      );
      const limit = Math.max(OVER_NEIGHBOURS * quantile(beside, 0.75), 3 * Math.abs(right - left));
      if (!clean.subarray(n, end).every((value) => Math.abs(value - left) > limit)) continue;
      for (let k = n; k < end; k++)
        clean[k] = left + ((right - left) * (k - n + 1)) / (end - n + 1);
      break;
    }
  }
  return clean;
}
