import { bridged, unwrapped } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';

/** A few lost frames must not hide an event. */
const BRIDGE_SECONDS = 0.05;

/** Evenly spaced times. */
export interface SampleTimes {
  startSeconds: number;
  rateHz: number;
  length: number;
}

/** The signal's own times from one time up to another, whether or not it has values there. */
export function sampleTimesOf(
  { startSeconds, rateHz }: Signal,
  from: number,
  to: number,
): SampleTimes {
  const [first, last] = [from, to].map((time) => Math.ceil((time - startSeconds) * rateHz - 0.01));
  return { startSeconds: startSeconds + first / rateHz, rateHz, length: Math.max(0, last - first) };
}

/** The nearest value to each time, or NaN. It may share the signal's memory. */
export function nearestAt(
  times: SampleTimes,
  { values, rateHz, startSeconds }: Signal,
): Float64Array {
  const first = (times.startSeconds - startSeconds) * rateHz;
  const offset = Math.round(first);
  if (rateHz === times.rateHz && offset >= 0 && offset + times.length <= values.length) {
    return values.subarray(offset, offset + times.length);
  }
  const taken = new Float64Array(times.length);
  for (let n = 0; n < taken.length; n++) {
    const index = Math.round(first + (n * rateHz) / times.rateHz);
    taken[n] = index >= 0 && index < values.length ? values[index] : NaN;
  }
  return taken;
}

/** With short gaps bridged, and an angle unwrapped. */
export function repaired(values: Float64Array, rateHz: number, isAngle: boolean): Float64Array {
  let [isWhole, isSmooth] = [true, true];
  for (let n = 1; n < values.length; n++) {
    const step = Math.abs(values[n] - values[n - 1]);
    if (step < 180) continue;
    isSmooth = false;
    isWhole &&= !Number.isNaN(step);
  }
  const smooth = isAngle && !isSmooth ? unwrapped(values, 360) : values;
  return isWhole ? smooth : bridged(smooth, Math.max(1, Math.round(BRIDGE_SECONDS * rateHz)));
}

export function valuesAt(times: SampleTimes, signal: Signal): Float64Array {
  return repaired(nearestAt(times, signal), times.rateHz, signal.quantity === 'angle');
}

/** The values that are there, from one index up to another. */
export function presentValues(values: Float64Array, from: number, to: number): Float64Array {
  const span = values.subarray(Math.max(0, from), Math.max(0, to));
  return span.includes(NaN) ? span.filter((value) => !Number.isNaN(value)) : span;
}
