import { detrended, mean, periodogram, powerOfTwo } from '@sunkeel/signal';
import type { Pole } from './matrix-pencil.js';
import { fitAmplitudes, fitPoles, type PoleFit } from './pole-fit.js';

/** What turns less often in the span, or dies faster, belongs to the trend. */
const LEAST_CYCLES = 1.5;
const MOST_DAMPING = 0.35;
/** What falls by fewer nepers in the span is sustained. */
const LEAST_DECAY = 0.3;
/** A term's tail begins when it has fallen by this many nepers. */
const TAIL_NEPERS = 1.5;
/** The stretches of that length in which the signal must still ring. */
const TAILS = [1, 2, 3];
const MOST_ABSENT = 0.7;
const STANDARD_ERRORS = 5;
const CHANCE_TRIALS = 16;
/** Beyond the noise, the fit may miss this share of a term's energy before its tail. */
const MOST_MISFIT = { light: 0.2, heavy: 0.04 };
/** A mode with more damping has so few swings that other shapes come near to it. */
export const HEAVY_DAMPING = 0.1;

export interface JudgedFit extends PoleFit {
  /** For each pole; infinite for those of the trend. */
  significances: number[];
}

export function energyOf(values: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n] * values[n];
  return sum;
}

export function dampingOf({ decay, angleRad }: Pole): number {
  return decay / Math.hypot(decay, angleRad);
}

function turns(pole: Pole, length: number): boolean {
  const cycles = (pole.angleRad * length) / (2 * Math.PI);
  return cycles >= LEAST_CYCLES && pole.angleRad < Math.PI && dampingOf(pole) <= MOST_DAMPING;
}

/** Drops the least significant mode and fits again, until all pass. Null when none is left. */
export function significantFit(
  values: Float64Array,
  start: Pole[],
  least: number,
): JudgedFit | null {
  let poles = start;
  while (poles.some((pole) => turns(pole, values.length))) {
    const fit = fitPoles(values, poles);
    const significances = significancesOf(values, fit);
    const weakest = Math.min(...significances);
    if (weakest >= least) return { ...fit, significances };
    poles = fit.poles.toSpliced(significances.indexOf(weakest), 1);
  }
  return null;
}

/**
 * Noise that keeps driving a mode leaves a hill in the residual's spectrum, as wide as the decay;
 * a ring-down leaves none. So what each term explains is set against the top of that hill.
 */
function significancesOf(values: Float64Array, fit: PoleFit): number[] {
  const { poles, residual, squaredError } = fit;
  const { length } = values;
  const size = powerOfTwo(4 * length);
  const power = periodogram(residual, size);
  return poles.map((pole, k) => {
    if (!turns(pole, length)) return Infinity;
    const explained = fitAmplitudes(values, poles.toSpliced(k, 1)).squaredError - squaredError;
    const centre = (pole.angleRad * length) / (2 * Math.PI);
    const width = Math.max(LEAST_DECAY, pole.decay * length) / (2 * Math.PI);
    const reach = Math.max(4, Math.ceil(2 * width));
    const tops: number[] = [];
    for (let offset = -reach; offset <= reach; offset++) {
      const bin = centre + offset;
      if (offset === 0 || bin < 1 || bin > length / 2) continue;
      tops.push(power[Math.round((bin * size) / length)] * (1 + (offset / width) ** 2));
    }
    return explained / mean(Float64Array.from(tops)) || 0;
  });
}

/**
 * Whether a term is a decaying mode that the signal really follows. The fit also uses such terms
 * to draw the corners of a sag; then it misses the corners, and rings on where the signal is still.
 */
export function ringsDown({ poles, terms, residual }: PoleFit, k: number): boolean {
  const { length } = residual;
  if (!turns(poles[k], length) || poles[k].decay * length < LEAST_DECAY) return false;
  const tailFrom = Math.ceil(TAIL_NEPERS / poles[k].decay);
  if (tailFrom > length / 2) return true;
  const late = residual.subarray(length >> 1);
  const noise = energyOf(late) / late.length;
  const misfit = energyOf(residual.subarray(0, 2 * tailFrom)) - 2 * noise * 2 * tailFrom;
  const isHeavy = dampingOf(poles[k]) > HEAVY_DAMPING;
  if (misfit > MOST_MISFIT[isHeavy ? 'heavy' : 'light'] * energyOf(terms[k])) return false;

  // Terms of the trend that die as fast are put back, since they may only be there to cancel it.
  const quick = [...poles.keys()].filter(
    (j) => j === k || (!turns(poles[j], length) && poles[j].decay > poles[k].decay / 3),
  );
  const measured = residual.map((left, n) => quick.reduce((sum, j) => sum + terms[j][n], left));
  return TAILS.every((tail) => {
    const [from, to] = [tail * tailFrom, (tail + 1) * tailFrom];
    if (to > length) return true;
    const expected = detrended(terms[k].subarray(from, to));
    const energy = energyOf(expected);
    const shareIn = (values: Float64Array, at: number): number =>
      expected.reduce((sum, value, n) => sum + value * values[at + n], 0) / energy;
    const absent = 1 - shareIn(measured, from);
    // What the noise, of whatever colour, gives for the same share at other times.
    const chance = new Float64Array(CHANCE_TRIALS).map((_, trial) =>
      shareIn(late, Math.floor((trial * (late.length - tailFrom)) / CHANCE_TRIALS)),
    );
    const error = Math.sqrt(Math.max(noise / energy, energyOf(chance) / CHANCE_TRIALS));
    return !(absent > Math.max(MOST_ABSENT, STANDARD_ERRORS * error));
  });
}
