/** A fit can draw any shape with damped sinusoids. These checks tell which of them are modes. */
import { BARELY_DAMPED_RATIO } from '@sunkeel/contracts';
import { detrended, dot } from '@sunkeel/signal';
import { steadyDecay } from './envelope.js';
import type { Pole } from './matrix-pencil.js';
import { type ChannelFit, fitAmplitudes, type PoleFit, termOf } from './pole-fit.js';
import { cyclesOf, dampingOf, oscillates, type Prominence } from './significance.js';

/** A mode with more damping has so few swings that other shapes come near to it. */
export const HEAVY_DAMPING = 0.1;
const VERY_HEAVY_DAMPING = 0.2;
/** Such a mode is gone in two swings, as a bump in the drift is. It needs this much more. */
const VERY_HEAVY_SIGNIFICANCE = 10;
/** A term's tail begins when it has fallen by this many nepers. */
const TAIL_NEPERS = 1.5;
/** The stretches of that length in which the signal must still ring. */
const TAILS = [1, 2, 3];
const MOST_ABSENT = 0.7;
const STANDARD_ERRORS = 5;
const CHANCE_TRIALS = 16;
/** Beyond the noise, the fit may miss this share of a term's energy before its tail. */
const MOST_MISFIT = { light: 0.2, heavy: 0.04, veryHeavy: 0.004 };
/** Terms that mostly cancel each other explain less than this share of their own energy. */
const LEAST_OWN_SHARE = { light: 0.02, veryHeavy: 0.2 };
/** The standard error of the damping ratio may be this much, or this share of the ratio. */
const MOST_DAMPING_ERROR = { absolute: 0.01, share: 0.3 };
/**
 * A mode is this many times what else is at its frequency, before it starts and once it has died.
 */
const OVER_AMBIENT = 3;
/** Terms that fall this far in the span are other modes, and no part of the ambient signal. */
const GONE_NEPERS = 2.5;

/** What a term needs that falls by less than `nepers` in the span, or grows. */
const LASTING = {
  nepers: 1,
  leastCycles: 3,
  /** A smaller change of amplitude is a steady oscillation. */
  leastNepers: 0.05,
  standardErrors: 8,
  /** Of the swing's energy in the span's last quarter. */
  leastLateShare: 0.2,
  /** With this rise at the disturbance, noise was not driving it, and it need only be strong. */
  rise: 6,
  overNoise: 300,
};

/** One oscillating pole, in the channel that shows it best. */
export interface Candidate extends Prominence {
  fit: PoleFit;
  channel: ChannelFit;
  k: number;
  /** The standard error of the pole's decay. */
  decayError: number;
  /** The channel just before the disturbance, on the fit's scale, where there was one. */
  before?: Float64Array;
}

export const energyOf = (values: Float64Array): number => dot(values, values);

export function isLasting({ decay }: Pole, length: number): boolean {
  return decay * length < LASTING.nepers;
}

/** The channel less its trend: the oscillating terms and the residual. */
export function swingOf(fit: PoleFit, channel: ChannelFit): Float64Array {
  const { length } = channel.residual;
  return withTerms(fit, channel, (pole) => oscillates(pole, length));
}

export function isMode(candidate: Candidate, leastSignificance: number): boolean {
  const { fit, channel, k, explained, noise, significance, decayError, before } = candidate;
  const pole = fit.poles[k];
  const damping = dampingOf(pole);
  const term = termOf(fit, channel, k);
  const leastOwn = LEAST_OWN_SHARE[damping > VERY_HEAVY_DAMPING ? 'veryHeavy' : 'light'];
  if (explained < leastOwn * energyOf(term)) return false;
  const { absolute, share } = MOST_DAMPING_ERROR;
  if (!(decayError / pole.angleRad <= Math.max(absolute, share * Math.abs(damping)))) return false;
  // The part of its amplitude that no other term cancels.
  const amplitude = Math.hypot(...channel.weights[k]) * Math.sqrt(explained / energyOf(term));
  const rise = before ? amplitude / ambientAmplitude(before, pole) : NaN;
  if (pole.decay > 0 && rise < OVER_AMBIENT) return false;
  if (isLasting(pole, term.length)) {
    const isNew = rise >= LASTING.rise && explained >= LASTING.overNoise * noise;
    return (isNew || significance >= leastSignificance) && changesSteadily(candidate, term);
  }
  const staysOn = (each: Pole): boolean => each !== pole && each.decay * term.length < GONE_NEPERS;
  const later = withTerms(fit, channel, staysOn).subarray(term.length >> 1);
  if (amplitude < OVER_AMBIENT * ambientAmplitude(later, pole)) return false;
  const factor = damping > VERY_HEAVY_DAMPING ? VERY_HEAVY_SIGNIFICANCE : 1;
  return significance >= factor * leastSignificance && ringsDown(candidate, term);
}

/** The amplitude that the values have near a pole's frequency. NaN if they are too few to tell. */
function ambientAmplitude(values: Float64Array, { decay, angleRad }: Pole): number {
  const life = Math.min(2 / Math.abs(decay), values.length / 2);
  const length = Math.floor(Math.max(life, (2.5 * Math.PI) / angleRad, 8));
  if (length > values.length) return NaN;
  const parts = [values.subarray(-length), values.subarray(-2 * length).subarray(0, length)];
  const { channels } = fitAmplitudes(parts, [{ decay: 0, angleRad }]);
  return Math.max(...channels.map(({ weights }) => Math.hypot(...weights[0])));
}

/** Whether a lasting term decays or grows as a mode does, unlike a forced oscillation. */
function changesSteadily({ fit, channel, k, decayError }: Candidate, term: Float64Array): boolean {
  const pole = fit.poles[k];
  const { length } = term;
  const least = Math.max(LASTING.leastNepers / length, LASTING.standardErrors * decayError);
  if (Math.abs(pole.decay) < least) return false;
  if (dampingOf(pole) < BARELY_DAMPED_RATIO && cyclesOf(pole, length) < LASTING.leastCycles)
    return false;
  const late = (values: Float64Array): number => energyOf(values.subarray(-(length >> 2)));
  if (late(term) < LASTING.leastLateShare * late(swingOf(fit, channel))) return false;
  if (pole.decay > 0) return true;
  const alone = withTerms(fit, channel, (each) => each === pole);
  return (steadyDecay(alone, pole.angleRad) ?? 0) < 0;
}

/**
 * Whether the signal follows a decaying term to its end. The fit also uses such terms to draw the
 * corners of a sag; then it misses the corners, and rings on where the signal is still.
 */
function ringsDown({ fit, channel, k }: Candidate, term: Float64Array): boolean {
  const { residual } = channel;
  const { length } = residual;
  const pole = fit.poles[k];
  const damping = dampingOf(pole);
  const tailFrom = Math.ceil(TAIL_NEPERS / pole.decay);
  if (tailFrom > length / 2) return true;
  const late = residual.subarray(length >> 1);
  const noise = energyOf(late) / late.length;
  const misfit = energyOf(residual.subarray(0, 2 * tailFrom)) - 2 * noise * 2 * tailFrom;
  const grade =
    damping > VERY_HEAVY_DAMPING ? 'veryHeavy' : damping > HEAVY_DAMPING ? 'heavy' : 'light';
  if (misfit > MOST_MISFIT[grade] * energyOf(term)) return false;

  // Terms of the trend that die as fast are put back, since they may only be there to cancel it.
  const measured = withTerms(
    fit,
    channel,
    (each) => each === pole || (!oscillates(each, length) && each.decay > pole.decay / 3),
  );
  return TAILS.every((tail) => {
    const [from, to] = [tail * tailFrom, (tail + 1) * tailFrom];
    if (to > length) return true;
    const expected = detrended(term.subarray(from, to));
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

/** The residual with the terms of some poles put back. */
function withTerms(
  fit: PoleFit,
  channel: ChannelFit,
  isWanted: (pole: Pole) => boolean,
): Float64Array {
  const sum = channel.residual.slice();
  for (const [k, pole] of fit.poles.entries()) {
    if (!isWanted(pole)) continue;
    const term = termOf(fit, channel, k);
    for (let n = 0; n < sum.length; n++) sum[n] += term[n];
  }
  return sum;
}
