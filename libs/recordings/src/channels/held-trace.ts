import type { ReadOptions } from '../read-options.js';
import { type Cadence, CadenceMeter, SAME_TIME_SECONDS } from './cadence.js';
import { coarseWarning, Spreader } from './coarse-stamps.js';

/** One channel in memory. */
export interface Trace {
  times: number[];
  values: number[];
}

function sorted({ times, values }: Trace): Trace {
  if (times.every((time, i) => i === 0 || time >= times[i - 1])) return { times, values };
  const isNewestFirst = times.every((time, i) => i === 0 || time <= times[i - 1]);
  const order = times.map((_, i) => i);
  if (isNewestFirst) order.reverse();
  else order.sort((a, b) => times[a] - times[b]);
  return { times: order.map((i) => times[i]), values: order.map((i) => values[i]) };
}

function spread(stamps: number[], spreader: Spreader): number[] {
  const times: number[] = [];
  for (let end = 1; end <= stamps.length; end++) {
    const stamp = stamps[times.length];
    if (stamps[end] - stamp < SAME_TIME_SECONDS) continue;
    for (const time of spreader.spread(stamp, end - times.length)) times.push(time);
  }
  return times;
}

/** The trace in time order, each row at a time of its own, with its cadence. */
export function timedTrace(trace: Trace, options: ReadOptions): Trace & Cadence {
  const { times, values } = sorted(trace);
  const meter = new CadenceMeter();
  for (let i = 0; i < times.length; i++) meter.add(times[i], Object.is(values[i], values[i - 1]));
  const cadence = meter.result(options.maxHoldSeconds);
  const { rateHz, isEven, coarseSeconds } = cadence;
  if (rateHz && isEven && rateHz < 0.5) {
    options.onWarning?.(
      `The rows are ${Number((1 / rateHz).toPrecision(3))} s apart. Each value is held until the ` +
        'next, so ramps appear as steps.',
    );
  }
  if (!rateHz || !coarseSeconds) return { ...cadence, times, values };
  options.onWarning?.(coarseWarning(cadence));
  return { ...cadence, times: spread(times, new Spreader(rateHz, coarseSeconds)), values };
}

/** Each second takes the last value at or before it, unless that value is followed by a gap. */
export function holdOnGrid(
  trace: Trace & Cadence,
  firstSecond: number,
  length: number,
): Float64Array {
  const { times, values, rateHz, isEven, gapSeconds } = trace;
  const step = isEven && rateHz ? Math.max(1, 1 / rateHz) : 1;
  const grid = new Float64Array(length).fill(NaN);
  const cell = (time: number): number =>
    Math.max(0, Math.ceil(time - firstSecond - SAME_TIME_SECONDS));
  for (let i = 0; i < times.length; i++) {
    const next = i + 1 < times.length ? times[i + 1] : Infinity;
    const isBridged = next < Infinity && next - times[i] <= gapSeconds;
    const end = Math.min(length, cell(isBridged ? next : Math.min(next, times[i] + step)));
    for (let at = cell(times[i]); at < end; at++) grid[at] = values[i];
  }
  return grid;
}
