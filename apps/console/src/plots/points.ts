import type { Envelope, TraceView } from '@sunkeel/contracts';

/** Unix seconds. Each step of a trace gets two points, for its lowest and its highest value. */
export function timesOf({ start, stepSeconds, series }: TraceView): number[] {
  const first = Date.parse(start) / 1000;
  return series.pKw.min.flatMap((_, n) => [n, n + 0.5].map((at) => first + at * stepSeconds));
}

/** A line through both extremes of each step, the one nearer the last point first. */
export function valuesOf({ min, max }: Envelope, scale = 1): (number | null | undefined)[] {
  let last = 0;
  return min.flatMap((low, n) => {
    const high = max[n];
    if (low === null || high === null) return [null, null];
    const pair = Math.abs(low - last) <= Math.abs(high - last) ? [low, high] : [high, low];
    last = pair[1];
    // uPlot draws through undefined, and breaks the line at null.
    return [pair[0] * scale, low === high ? undefined : pair[1] * scale];
  });
}
