import { blockMeans, detrended, mean, median, periodogram, powerOfTwo } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { type Pole, polesByOrder } from './matrix-pencil.js';
import { fitAmplitudes } from './pole-fit.js';
import { dampingOf, energyOf, type JudgedFit, ringsDown, significantFit } from './significance.js';

export const LEAST_SAMPLES = 24;
/** The pencil works on about this many block means, with at least so many to a cycle. */
const PENCIL_SAMPLES = 400;
const SAMPLES_PER_CYCLE = 4;
/** A peak of the periodogram counts when it is this far over the median. Noise stays under 20. */
const PEAK_OVER_MEDIAN = 25;
/** Poles beyond those of the modes, for the drift under them. */
const TREND_POLES = 3;

const LEAST_ENERGY_SHARE = 0.005;

export interface Mode {
  frequencyHz: number;
  dampingRatio: number;
  /** Peak, at the start of the span. */
  amplitude: number;
  /** Of the energy of all the modes. */
  energyShare: number;
  /** Its energy over what ambient noise could put into such a mode. Noise gives about 0.5. */
  significance: number;
}

export interface Ring {
  span: Signal;
  /** Strongest first. */
  modes: Mode[];
  /** The modes and the trend. */
  model: Float64Array;
  /** The share of the signal's swing about its trend that the modes explain. */
  fitQuality: number;
}

/** The decaying modes in an unbroken span, or null if none reaches the significance. */
export function ringIn(span: Signal, maxModes: number, leastSignificance: number): Ring | null {
  const { length } = span.values;
  if (length < LEAST_SAMPLES) return null;
  const rest = detrended(span.values);
  const scale = Math.sqrt(mean(rest.map((value) => value * value)));
  if (!(scale > 1e-12 * Math.abs(span.values[0]) && Number.isFinite(scale))) return null;
  const values = rest.map((value) => value / scale);

  // Most poles fall on the block means, where trying them is cheap.
  const block = blockFor(values);
  const means = blockMeans(values, block);
  const rough = significantFit(
    means,
    likeliestPoles(means, 2 * maxModes + TREND_POLES),
    leastSignificance / 2,
  );
  const poles = (rough?.poles ?? []).map(({ decay, angleRad }) => ({
    decay: decay / block,
    angleRad: angleRad / block,
  }));
  const fit = significantFit(values, poles, leastSignificance);
  return fit && ringOf(span, scale, fit, maxModes);
}

/** Of the order with the least description length, by Schwarz's criterion. */
function likeliestPoles(means: Float64Array, highestOrder: number): Pole[] {
  const cost = (poles: Pole[]): number => {
    const parameters = poles.reduce((sum, { angleRad }) => sum + (angleRad === 0 ? 2 : 4), 0);
    const { squaredError } = fitAmplitudes(means, poles);
    return means.length * Math.log(squaredError) + parameters * Math.log(means.length);
  };
  const orders = [[], ...polesByOrder(means, highestOrder)];
  const costs = orders.map(cost).map((each) => (Number.isNaN(each) ? Infinity : each));
  return orders[costs.indexOf(Math.min(...costs))];
}

/** Fourier analysis says how far the values can be thinned without losing their main peak. */
function blockFor(values: Float64Array): number {
  const size = powerOfTwo(values.length);
  const power = periodogram(values, size);
  const floor = PEAK_OVER_MEDIAN * median(power);
  let peak = 1;
  // Weighted by frequency, or the drift would always win.
  for (let k = 2; k < power.length; k++) {
    if (power[k] > floor && k * k * power[k] > peak * peak * power[peak]) peak = k;
  }
  const most = Math.floor(size / (SAMPLES_PER_CYCLE * peak));
  return Math.max(1, Math.min(most, Math.ceil(values.length / PENCIL_SAMPLES)));
}

function ringOf(span: Signal, scale: number, fit: JudgedFit, maxModes: number): Ring | null {
  const decaying = [...fit.poles.keys()].filter((k) => ringsDown(fit, k));
  const total = decaying.reduce((sum, k) => sum + energyOf(fit.terms[k]), 0);
  const modes = decaying
    .map((k) => ({
      frequencyHz: (fit.poles[k].angleRad * span.rateHz) / (2 * Math.PI),
      dampingRatio: dampingOf(fit.poles[k]),
      amplitude: fit.amplitudes[k] * scale,
      energyShare: energyOf(fit.terms[k]) / total,
      significance: fit.significances[k],
    }))
    .filter(({ energyShare }) => energyShare >= LEAST_ENERGY_SHARE)
    .sort((a, b) => b.energyShare - a.energyShare)
    .slice(0, maxModes);
  if (modes.length === 0) return null;
  const swing = fit.residual.map((left, n) =>
    decaying.reduce((sum, k) => sum + fit.terms[k][n], left),
  );
  return {
    span,
    modes,
    model: span.values.map((value, n) => value - scale * fit.residual[n]),
    fitQuality: 1 - fit.squaredError / energyOf(swing),
  };
}
