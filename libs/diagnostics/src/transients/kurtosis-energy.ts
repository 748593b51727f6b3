import { mean, periodogram, quantile, taper } from '@sunkeel/signal';

export const HOPS_PER_FRAME = 4;
/** The ambient power is read off this quantile, so an event may fill more than half the segment. */
const AMBIENT_QUANTILE = 0.4;
/** That quantile is worth this many independent powers for each frame's length of signal. */
const SAMPLES_PER_FRAME = 0.8;

/** E_SRSK, one value a hop, in multiples of the ambient energy. */
export interface KurtosisEnergy {
  frame: number;
  energy: Float64Array;
  /** How many independent powers the ambient estimate is worth. */
  samples: number;
}

/**
 * The envelope energy of the signal through a filter whose gain is the square root of the spectral
 * kurtosis, each band being first divided by its ambient power. A band of steady noise has no
 * kurtosis and is blocked; a band with a transient passes. The result has no unit.
 *
 * Negi and others treat the kurtosis, a function of frequency, as a series in time, and compare it
 * with an energy that has a unit. This reading makes the signal's unit irrelevant.
 */
export function kurtosisEnergy(values: Float64Array, frame: number, floor: number): KurtosisEnergy {
  const hop = frame / HOPS_PER_FRAME;
  const count = Math.floor((values.length - frame) / hop) + 1;
  const bands = Array.from({ length: frame / 2 - 1 }, () => new Float64Array(count));
  const weights = taper(frame, 1);
  const centred = new Float64Array(frame);
  for (let t = 0; t < count; t++) {
    let level = 0;
    for (let n = 0; n < frame; n++) level += values[t * hop + n] / frame;
    for (let n = 0; n < frame; n++) centred[n] = values[t * hop + n] - level;
    const power = periodogram(centred, frame, weights);
    for (let f = 0; f < bands.length; f++) bands[f][t] = power[f + 1];
  }

  const energy = new Float64Array(count);
  let gains = 0;
  for (const band of bands) {
    const usual = mean(band);
    let moment = 0;
    for (let t = 0; t < count; t++) moment += (band[t] / usual) ** 2 / count;
    // Negi and others, equation 8
    const kurtosis = moment - 2;
    if (!(kurtosis > 0)) continue;
    const ambient = Math.max(
      floor,
      quantile(band, AMBIENT_QUANTILE) / -Math.log(1 - AMBIENT_QUANTILE),
    );
    // Negi and others, equation 12
    for (let t = 0; t < count; t++) energy[t] += (kurtosis * band[t]) / ambient;
    gains += kurtosis;
  }
  if (gains > 0) for (let t = 0; t < count; t++) energy[t] /= gains;
  return { frame, energy, samples: (SAMPLES_PER_FRAME * values.length) / frame };
}
