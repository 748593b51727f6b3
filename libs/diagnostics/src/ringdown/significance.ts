/** How far each pole of a fit stands out from what the fit leaves. */
import { periodogram, powerOfTwo } from '@sunkeel/signal';
import type { Pole } from './matrix-pencil.js';
import { explainedBy, type PoleFit } from './pole-fit.js';

/** A term with fewer cycles in the span, or with more damping, is a part of the trend. */
const LEAST_CYCLES = 1.5;
const MOST_DAMPING = 0.35;
/** A term that changes by fewer nepers in the span is judged as if it changed by this many. */
const LEAST_NEPERS = 0.3;
const LEAST_REACH_BINS = 4;
/** The noise is measured on at least this many bins more than the fit's other poles use up. */
const LEAST_FREE_BINS = 6;

/** One pole in one channel. */
export interface Prominence {
  /** By how much it lowers the squared error. */
  explained: number;
  /** The residual's mean power near its frequency. */
  noise: number;
  /**
   * `explained` over what noise that keeps driving such a mode would give. Noise gives about 0.5.
   */
  significance: number;
}

export function dampingOf({ decay, angleRad }: Pole): number {
  return decay / Math.hypot(decay, angleRad);
}

export function cyclesOf({ angleRad }: Pole, length: number): number {
  return (angleRad * length) / (2 * Math.PI);
}

export function oscillates(pole: Pole, length: number): boolean {
  return (
    cyclesOf(pole, length) >= LEAST_CYCLES &&
    pole.angleRad < Math.PI &&
    dampingOf(pole) <= MOST_DAMPING
  );
}

/**
 * By pole and then by channel; null for a pole of the trend. Noise that keeps driving a mode leaves
 * a peak in the residual's spectrum, as wide as the decay, and a ring-down leaves none. So the bins
 * beside each pole are scaled up to the top of such a peak, and the pole is compared with that.
 */
export function prominences(fit: PoleFit): (Prominence[] | null)[] {
  const { length } = fit.channels[0].residual;
  const size = powerOfTwo(4 * length);
  const spectra = fit.channels.map(({ residual }) => periodogram(residual, size));
  return fit.poles.map((pole, k) => {
    if (!oscillates(pole, length)) return null;
    const centre = cyclesOf(pole, length);
    const width = Math.max(LEAST_NEPERS, Math.abs(pole.decay) * length) / (2 * Math.PI);
    const { reach, freeBins } = binsBeside(
      fit,
      k,
      Math.max(LEAST_REACH_BINS, Math.ceil(2 * width)),
    );
    return explainedBy(fit, k).map((explained, c) => {
      let [noise, top, bins] = [0, 0, 0];
      for (let offset = -reach; offset <= reach; offset++) {
        const bin = centre + offset;
        if (offset === 0 || bin < 1 || bin > length / 2) continue;
        const power = spectra[c][Math.round((bin * size) / length)];
        noise += power;
        top += power * (1 + (offset / width) ** 2);
        bins++;
      }
      return { explained, noise: noise / bins, significance: (explained * freeBins) / top || 0 };
    });
  });
}

/**
 * How many bins to each side of pole `k` measure its noise, and how many of them are free. Every
 * other pole there takes up the noise of two bins, or of one if it is real. Were those counted, a
 * fit with poles to spare would leave no noise, and any of them would look significant.
 */
function binsBeside(
  { poles, channels }: PoleFit,
  k: number,
  leastReach: number,
): { reach: number; freeBins: number } {
  const { length } = channels[0].residual;
  const centre = cyclesOf(poles[k], length);
  for (let reach = leastReach; ; reach++) {
    const below = Math.min(reach, Math.floor(centre - 1));
    const above = Math.min(reach, Math.floor(length / 2 - centre));
    const usedUp = poles
      .filter((pole, j) => j !== k && Math.abs(cyclesOf(pole, length) - centre) <= reach + 0.5)
      .reduce((sum, { angleRad }) => sum + (angleRad === 0 ? 1 : 2), 0);
    const freeBins = Math.max(0, below + above - usedUp);
    if (freeBins >= LEAST_FREE_BINS || reach > length / 2) return { reach, freeBins };
  }
}
