import { bridged, runsOf, unwrapped } from '@sunkeel/signal';
import type { ChannelInfo, Signal } from './method.js';

/** A time this near a sample's, in samples, is that sample's. Unix seconds round at 0.2 µs. */
const SAME_SAMPLE = 0.01;
const NOT_SIGNALS = ['status', 'irradiance'];

export function timeAt({ startSeconds, rateHz }: Signal, index: number): number {
  return startSeconds + index / rateHz;
}

export function endOf(signal: Signal): number {
  return timeAt(signal, signal.values.length);
}

/** The first sample at or after the time, or the length. */
export function indexAt({ startSeconds, rateHz, values }: Signal, seconds: number): number {
  const index = Math.ceil((seconds - startSeconds) * rateHz - SAME_SAMPLE);
  return Math.max(0, Math.min(values.length, index));
}

export function part<Kind extends Signal>(signal: Kind, from: number, to: number): Kind {
  return {
    ...signal,
    startSeconds: timeAt(signal, from),
    values: signal.values.subarray(from, to),
  };
}

/** `toSeconds` is not included. */
export function between(signal: Signal, fromSeconds: number, toSeconds: number): Signal {
  return part(signal, indexAt(signal, fromSeconds), indexAt(signal, toSeconds));
}

/** An unbroken signal at the sample times of another. Null if it does not cover them. */
export function sampledLike(signal: Signal, times: Signal): Signal | null {
  const { values } = signal;
  const first = (times.startSeconds - signal.startSeconds) * signal.rateHz;
  const step = signal.rateHz / times.rateHz;
  if (first < -1 || first + step * (times.values.length - 1) > values.length) return null;
  const sampled = times.values.map((_, n) => {
    const exact = Math.max(0, Math.min(values.length - 1, first + step * n));
    const below = Math.floor(exact);
    return values[below] + (exact - below) * (values[Math.ceil(exact)] - values[below]);
  });
  return { ...signal, rateHz: times.rateHz, startSeconds: times.startSeconds, values: sampled };
}

/** The stretches between long gaps, with short gaps filled and angles unwrapped. */
export function unbroken(signal: Signal, bridgeSeconds: number): Signal[] {
  const smooth = signal.quantity === 'angle' ? unwrapped(signal.values, 360) : signal.values;
  const values = bridged(smooth, Math.max(1, Math.round(bridgeSeconds * signal.rateHz)));
  return runsOf(values).map(([from, to]) => part({ ...signal, values }, from, to));
}

/** Every measurement. Angles and ROCOF only repeat a frequency, so they stand in where none is. */
export function measurements(channels: readonly ChannelInfo[]): ChannelInfo[] {
  const hasFrequency = channels.some(({ quantity }) => quantity === 'frequency');
  const left = hasFrequency ? [...NOT_SIGNALS, 'angle', 'rocof'] : NOT_SIGNALS;
  return channels.filter(({ quantity }) => !left.includes(quantity));
}
