import { envelope, maximum, mean, median } from '@sunkeel/signal';
import { endOf, timeAt } from '../framework/signals.js';
import { decayRate } from '../ringdown/instability.js';
import { HEAVY_DAMPING } from '../ringdown/mode-checks.js';
import { LEAST_SAMPLES, type Mode } from '../ringdown/modes.js';
import { aftermathOf, modesAfter } from '../ringdown/ring-after.js';
import type { Disturbance } from './disturbances.js';
import { type Onset, SAME_SECONDS, sumOfModes } from './onsets.js';

export const AFTER_SECONDS = 20;
const FITTED_MODES = 6;
/** The envelope of Gaussian noise passes this multiple of its mean energy once in 400 samples. */
const RINGING_ENERGY = 6;
/** A step keeps this share of its greatest excursion. */
const STEP_SHARE = 1 / 3;
/** A ring needs this share of the excursion; more, if it is so damped as to be a mere overshoot. */
const RING_SHARE = { light: 0.05, heavy: 0.5 };

/** A ring has ended when it has fallen by this many nepers, to 5 %. */
const RING_NEPERS = 3;
const LEAST_LEVEL_SAMPLES = 5;

export interface Transient extends Disturbance {
  onset: Onset;
  kind: 'step' | 'impulse' | 'damped';
  endSeconds: number;
  /** The change of level, the signed height of the impulse, or the amplitude of the ring. */
  size: number;
  /** The highest E_IMF after the edge, in multiples of the ambient energy. */
  imfEnergy: number;
  mode?: Mode;
}

/** Null for the start of something that goes on, such as a forced oscillation. */
export function labelOf(disturbance: Disturbance, onset: Onset): Transient | null {
  const { run, index, seconds } = disturbance;
  const { shift, excursion } = levelsOf(disturbance);
  const after = aftermathOf(disturbance, AFTER_SECONDS);
  const energy = imfEnergyOf(after.values, run.values.subarray(0, index), excursion);
  // Negi and others, equation 13
  const imfEnergy = Math.max(0, maximum(energy));
  const known = { ...disturbance, onset, imfEnergy };

  const rings = imfEnergy > RINGING_ENERGY;
  const mode = rings ? modesAfter([disturbance], AFTER_SECONDS, FITTED_MODES).at(0) : undefined;
  const share = mode && mode.dampingRatio > HEAVY_DAMPING ? RING_SHARE.heavy : RING_SHARE.light;
  if (mode && mode.shape[0].amplitude > share * Math.abs(excursion)) {
    const lasts = RING_NEPERS / Math.max(0, decayRate(mode));
    const endSeconds = Math.min(seconds + lasts, endOf(after));
    return { ...known, kind: 'damped', endSeconds, size: mode.shape[0].amplitude, mode };
  }
  const lateEnergy = median(energy.subarray(energy.length >> 1));
  const goesOn =
    energy.length > 4 * SAME_SECONDS * run.rateHz &&
    lateEnergy > Math.max(RINGING_ENERGY, imfEnergy / 8);
  const isStep = Math.abs(shift) > STEP_SHARE * Math.abs(excursion);
  if (goesOn && Math.abs(median(after.values) - run.values[index - 1]) < Math.abs(excursion) / 2)
    return null;
  return {
    ...known,
    kind: isStep ? 'step' : 'impulse',
    endSeconds: isStep ? timeAt(run, index + 1) : returnOf(disturbance, excursion),
    size: isStep ? shift : excursion,
  };
}

function samplesOf({ run }: Disturbance): number {
  return Math.max(LEAST_LEVEL_SAMPLES, Math.round(SAME_SECONDS * run.rateHz));
}

/** The next two seconds less the level before them, and less the drift where that is steady. */
function departureOf(disturbance: Disturbance): Float64Array {
  const { run, index, nextIndex } = disturbance;
  const count = samplesOf(disturbance);
  const levelAt = (back: number): number =>
    median(run.values.subarray(Math.max(0, index - (back + 1) * count), index - back * count));
  const level = levelAt(0);
  const [late, early] = index >= 3 * count ? [level - levelAt(1), levelAt(1) - levelAt(2)] : [0, 0];
  const slope = Math.abs(late - early) < Math.abs(late + early) / 4 ? late / count : 0;
  return run.values
    .subarray(index, Math.min(nextIndex, index + 2 * count))
    .map((value, n) => value - level - slope * (n + count / 2));
}

function levelsOf(disturbance: Disturbance): { shift: number; excursion: number } {
  const departure = departureOf(disturbance);
  const excursion = departure.reduce(
    (most, each) => (Math.abs(each) > Math.abs(most) ? each : most),
    0,
  );
  return { shift: median(departure.subarray(departure.length >> 1)), excursion };
}

function returnOf(disturbance: Disturbance, excursion: number): number {
  const last = departureOf(disturbance).findLastIndex((each) => each / excursion > 1 / 2);
  return timeAt(disturbance.run, disturbance.index + last + 1);
}

/**
 * E_IMF: the Hilbert envelope's energy of the sum of the modes after the edge, over its mean
 * before. Decomposing the two apart keeps a step from leaking into the modes as a false ring.
 */
function imfEnergyOf(after: Float64Array, earlier: Float64Array, excursion: number): Float64Array {
  if (after.length < LEAST_SAMPLES) return new Float64Array(0);
  const energyOf = (values: Float64Array): Float64Array =>
    // Negi and others, equation 12
    envelope(sumOfModes(values, 3)).map((each) => each * each);
  const before = energyOf(earlier.subarray(-after.length));
  const ambient = Math.max(
    Math.min(mean(before), median(before) / Math.LN2),
    (1e-3 * excursion) ** 2,
  );
  return energyOf(after).map((each) => each / ambient);
}
