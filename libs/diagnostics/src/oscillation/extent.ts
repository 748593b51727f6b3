import { detrended, mean, quantile } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { timeAt } from '../framework/signals.js';
import { basebandOf } from './baseband.js';
import type { Line } from './lines.js';

const BLOCKS = 120;
/** The stretch widens while this many blocks keep a share of its amplitude, well over the noise. */
const LOCAL_BLOCKS = 4;
const LEAST_AMPLITUDE_SHARE = 1 / 3;
const OVER_NOISE = 20;

export interface Extent {
  startSeconds: number;
  endSeconds: number;
  /** Peak, in the signal's unit. */
  amplitude: number;
  /** The second half's amplitude over the first's. A ring-down gives about 0.5. */
  held: number;
}

/**
 * The stretch in which a steady sinusoid of this frequency explains the most, widened over the
 * sides where a line swells or wanders. The line is from a window of that length.
 */
export function extentOf(signal: Signal, line: Line, windowLength: number): Extent {
  const cycles = line.frequencyHz / signal.rateHz;
  const ambientPower = line.power / line.ratio;
  const { values, gain } = highPassed(detrended(signal.values), cycles);
  const { real, imaginary, block } = basebandOf(
    clipped(values, line, windowLength),
    cycles,
    BLOCKS,
  );
  const [reals, imaginaries] = [runningSums(real), runningSums(imaginary)];
  const energy = (from: number, to: number): number =>
    ((reals[to] - reals[from]) ** 2 + (imaginaries[to] - imaginaries[from]) ** 2) / (to - from);
  let best = { from: 0, to: real.length, energy: 0 };
  for (let from = 0; from < real.length; from++) {
    for (let to = from + LOCAL_BLOCKS; to <= real.length; to++) {
      if (energy(from, to) > best.energy) best = { from, to, energy: energy(from, to) };
    }
  }
  const amplitude = (from: number, to: number): number =>
    (2 * Math.sqrt(energy(from, to) / (to - from))) / (block * gain);
  const floor = Math.max(
    LEAST_AMPLITUDE_SHARE * amplitude(best.from, best.to),
    2 * Math.sqrt((OVER_NOISE * ambientPower) / (LOCAL_BLOCKS * block)),
  );
  const isPresent = (at: number): boolean =>
    amplitude(Math.max(0, at - LOCAL_BLOCKS / 2), Math.min(real.length, at + LOCAL_BLOCKS / 2)) >
    floor;
  let { from: first, to: last } = best;
  while (first > 0 && isPresent(first - 1)) first--;
  while (last < real.length && isPresent(last + 1)) last++;
  // Before clipping, which would flatten a ring-down.
  const whole = basebandOf(values, cycles, BLOCKS);
  const sizeIn = (from: number, to: number): number =>
    Math.hypot(mean(whole.real.subarray(from, to)), mean(whole.imaginary.subarray(from, to)));
  const middle = (best.from + best.to) >> 1;
  return {
    startSeconds: timeAt(signal, first * block),
    endSeconds: timeAt(signal, Math.min(values.length, last * block)),
    amplitude: amplitude(best.from, best.to),
    held: sizeIn(middle, best.to) / sizeIn(best.from, middle),
  };
}

/** Less the mean over about one period around each value, with the gain that this leaves. */
function highPassed(values: Float64Array, cycles: number): { values: Float64Array; gain: number } {
  const reach = Math.max(1, Math.round((1 / cycles - 1) / 2));
  const width = 2 * reach + 1;
  const sums = runningSums(values);
  return {
    // At the ends the mean would be lopsided, and let the drift through.
    values: values.map((value, n) =>
      n < reach || n + reach >= values.length
        ? 0
        : value - (sums[n + reach + 1] - sums[n - reach]) / width,
    ),
    gain: 1 - Math.sin(Math.PI * cycles * width) / (width * Math.sin(Math.PI * cycles)),
  };
}

/** Limits outliers. Otherwise one step would outweigh a minute of a faint line. */
function clipped(values: Float64Array, { power }: Line, windowLength: number): Float64Array {
  const meanAmplitude = Math.sqrt((6 * power) / windowLength); // Through Hann's taper.
  const limit = Math.max(4 * meanAmplitude, 1.5 * quantile(values.map(Math.abs), 0.9));
  return values.map((value) => Math.max(-limit, Math.min(limit, value)));
}

function runningSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let n = 0; n < values.length; n++) sums[n + 1] = sums[n] + values[n];
  return sums;
}
