/**
 * A relay's record often has only a few cycles before its fault, and may be short as a whole. That
 * is too little for the frames of the kurtosis filter, so the samples themselves are compared.
 */
import { maximum, mean, quantile } from '@sunkeel/signal';
import type { Onset } from './onsets.js';

const LEAST_SAMPLES_BEFORE = 3;
/** An RMS or a phasor takes this many samples to show a sudden change in full. */
const EDGE_SAMPLES = 3;
/**
 * So few samples say little about the noise, so the energy must reach this multiple of the
 * threshold. At the default, that is a change of 30 times the noise.
 */
const THRESHOLD_FACTOR = 40;
/** A sample belongs to the edge once it is this many times the noise from the level before. */
const EDGE_OVER_NOISE = 3;

/** The first sudden change that begins before the index `end`, or null. */
export function earlyOnset(
  values: Float64Array,
  end: number,
  threshold: number,
  resolution: number,
): Onset | null {
  const steps = values.subarray(1).map((value, n) => Math.abs(value - values[n]));
  // The first samples can lie close together by chance, so the calmer later ones count too.
  const leastNoise = Math.max(resolution, quantile(steps, 0.25));
  const limit = THRESHOLD_FACTOR * threshold;
  for (let index = LEAST_SAMPLES_BEFORE; index < Math.min(end, values.length); index++) {
    const before = values.subarray(0, index);
    const level = mean(before);
    const noise = Math.max(leastNoise, maximum(before.map((value) => Math.abs(value - level))));
    const energyOf = (value: number): number => ((value - level) / noise) ** 2;
    if (energyOf(values[index]) < EDGE_OVER_NOISE ** 2) continue;
    const peak = maximum(values.subarray(index, index + EDGE_SAMPLES).map(energyOf));
    if (peak < limit) continue;
    const title = 'Energy of the change from the first samples';
    return { index, peak, limit, trace: { title, energy: values.map(energyOf), first: 0, hop: 1 } };
  }
  return null;
}
