import { detrended, emd, maximum, mean, quantile } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { ratioFor } from '../framework/surprisal.js';
import { earlyOnset } from './early-onset.js';
import { HOPS_PER_FRAME, kurtosisEnergy, type KurtosisEnergy } from './kurtosis-energy.js';

/** Frames of 8, 32, 128 samples and so on, while so many fit in the segment. */
const SHORTEST_FRAME = 8;
const FRAME_FACTOR = 4;
const LEAST_FRAMES = 6;
/** A frame is compared with earlier ones, so the frames judge this many first samples poorly. */
const EARLY_SAMPLES = LEAST_FRAMES * SHORTEST_FRAME;
/** Edges this close together are one disturbance. */
export const SAME_SECONDS = 1;
/**
 * The energy must rise by this factor; by its square soon after a disturbance at least as large.
 */
const RISE = 10;
const JUST_BEFORE_SECONDS = 2;
const WAKE_SECONDS = 10;
const SHADOW_FRAMES = 2;
/** In a noiseless signal, changes under these shares of its range and level are ignored. */
const LEAST_OF_RANGE = 1e-3;
const LEAST_OF_LEVEL = 1e-4;

export interface Onset {
  index: number;
  /** The highest energy that it causes, in multiples of the ambient: E_SRSK, unless it is early. */
  peak: number;
  /** The energy that found it, with one value every `hop` samples from the index `first`. */
  trace: { title: string; energy: Float64Array; first: number; hop: number };
  limit: number;
}

/** The sum of the intrinsic mode functions: the values less the residue of their decomposition. */
export function sumOfModes(values: Float64Array, leastPeaks?: number): Float64Array {
  const rest = detrended(values);
  const { modes, residue } = emd(rest, leastPeaks);
  return modes.length === 0 ? rest : rest.map((value, n) => value - residue[n]);
}

/** The instants in an unbroken segment at which the energy leaps over the threshold, in order. */
export function onsetsIn({ values, rateHz }: Signal, threshold: number): Onset[] {
  const resolution = resolutionOf(values);
  if (resolution === 0) return [];
  const early = earlyOnset(values, EARLY_SAMPLES, threshold, resolution);
  const onsets = early ? [early] : [];
  if (values.length < EARLY_SAMPLES) return onsets;
  const sum = sumOfModes(values);
  const near = SAME_SECONDS * rateHz;
  for (let frame = SHORTEST_FRAME; LEAST_FRAMES * frame <= values.length; frame *= FRAME_FACTOR) {
    // A step of one resolution then gives an energy of about 4.
    const trace = kurtosisEnergy(sum, frame, (resolution ** 2 * frame) / 64);
    const limit = ratioFor(threshold, trace.samples);
    for (const [t, energy] of trace.energy.entries()) {
      if (energy < limit) continue;
      const from = (t * frame) / HOPS_PER_FRAME;
      const peak = maximum(trace.energy.subarray(t, t + HOPS_PER_FRAME + 1));
      const known = onsets.find(({ index }) => index > from - near && index < from + frame + near);
      if (known) known.peak = Math.max(known.peak, peak);
      else if (!isAfter(onsets, from, frame) && leaps(trace, t, rateHz)) {
        const index = changeIn(sum, from, frame, resolution);
        onsets.push({ index, peak, trace: traceOf(trace), limit });
      }
    }
  }
  return onsets.sort((a, b) => a.index - b.index);
}

function traceOf({ energy, frame }: KurtosisEnergy): Onset['trace'] {
  const title = 'Energy through the spectral-kurtosis filter';
  return { title, energy, first: frame / 2, hop: frame / HOPS_PER_FRAME };
}

/**
 * A frame this soon after an onset would be compared with the quiet before it, and find it again.
 */
function isAfter(onsets: readonly Onset[], from: number, frame: number): boolean {
  return onsets.some(({ index }) => index <= from && index > from - SHADOW_FRAMES * frame);
}

/** Whether the energy rises abruptly. Ambient modes swell slowly; a ring-down falls or beats. */
function leaps({ energy, frame }: KurtosisEnergy, t: number, rateHz: number): boolean {
  const hopsPerSecond = (rateHz * HOPS_PER_FRAME) / frame;
  const end = t - HOPS_PER_FRAME + 1;
  if (end < 1) return false;
  const last = (seconds: number): Float64Array => {
    const hops = Math.max(2 * HOPS_PER_FRAME, Math.ceil(seconds * hopsPerSecond));
    return energy.subarray(Math.max(0, end - hops), end);
  };
  const isInWake = maximum(last(WAKE_SECONDS)) > energy[t] / 2;
  return energy[t] > (isInWake ? RISE * RISE : RISE) * quantile(last(JUST_BEFORE_SECONDS), 0.75);
}

/** Where in a frame the spread about the earlier level most likely changes. */
function changeIn(values: Float64Array, from: number, frame: number, resolution: number): number {
  const first = Math.max(0, from - frame / 2);
  const level = mean(values.subarray(first, from + 1));
  const squares = values
    .subarray(first, from + 1.25 * frame)
    .map((value) => (value - level) ** 2 + resolution ** 2);
  const total = mean(squares) * squares.length;
  let best = { index: from, cost: Infinity };
  let before = 0;
  for (let count = 1; count < squares.length; count++) {
    before += squares[count - 1];
    const left = squares.length - count;
    const cost = count * Math.log(before / count) + left * Math.log((total - before) / left);
    if (first + count >= from && cost < best.cost) best = { index: first + count, cost };
  }
  return best.index;
}

/** The least change that means something: a quantised signal's last digit. 0 if nothing changes. */
function resolutionOf(values: Float64Array): number {
  const changes = values
    .subarray(1)
    .map((value, n) => Math.abs(value - values[n]))
    .filter((change) => change > 0);
  if (changes.length === 0) return 0;
  const range = 2 * maximum(detrended(values).map(Math.abs));
  const isQuantised = changes.length < 0.7 * values.length;
  let digit = quantile(changes, isQuantised ? 0.25 : 0);
  // A few changes may be the events themselves, and a steady slope is no digit.
  if (!isQuantised || changes.length < 8)
    digit = Math.min(digit, LEAST_OF_LEVEL * Math.abs(values[0]));
  return Math.max(digit, LEAST_OF_RANGE * range, LEAST_OF_RANGE * maximum(changes));
}
