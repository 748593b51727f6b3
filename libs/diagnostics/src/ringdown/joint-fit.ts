/** Chooses the poles that several channels share. */
import { blockMeans, median, periodogram, powerOfTwo } from '@sunkeel/signal';
import { type Pole, polesByOrder } from './matrix-pencil.js';
import { fitAmplitudes, fitPoles, type PoleFit } from './pole-fit.js';
import { oscillates, prominences } from './significance.js';

/** The pencil works on about this many block means, with at least so many to a cycle. */
const PENCIL_SAMPLES = 400;
const SAMPLES_PER_CYCLE = 4;
/** It also tries blocks this many times as long, which separate slow modes better. */
const COARSER = 3;
const LEAST_COARSE_SAMPLES = 60;
/** A peak of the periodogram counts when it is this far over the median. Noise stays under 20. */
const PEAK_OVER_MEDIAN = 25;
/** Poles beyond those of the modes, for the drift under them. */
const TREND_POLES = 3;
/** No channel is weighted as if its noise were less than this share of its swing. */
const LEAST_NOISE = 0.02;
/** A pole that explains this many times the fit's whole squared error is kept, however weak. */
const KEPT_OVER_ERROR = 1;

/**
 * Fits channels that are detrended and have a mean square of 1. Each is multiplied by its weight
 * first. Null if nothing oscillates.
 */
export function jointFit(
  channels: readonly Float64Array[],
  mostModes: number,
  leastSignificance: number,
): { fit: PoleFit; weights: number[] } | null {
  const { length } = channels[0];
  const longestBlock = Math.min(...channels.map(longestBlockFor));
  const block = Math.min(longestBlock, Math.ceil(length / PENCIL_SAMPLES));
  const coarser = Math.min(COARSER, longestBlock / block, length / block / LEAST_COARSE_SAMPLES);
  const start = (means: Float64Array[]): PoleFit =>
    likeliestFit(means, Math.floor(coarser), 2 * mostModes + TREND_POLES);
  const meansOf = (each: readonly Float64Array[]): Float64Array[] =>
    each.map((values) => blockMeans(values, block));

  // A first fit shows each channel's noise, so that noisy channels count for less in the second.
  const weights =
    channels.length === 1
      ? [1]
      : start(meansOf(channels)).channels.map(
          ({ squaredError, residual }) =>
            LEAST_NOISE / Math.hypot(LEAST_NOISE, Math.sqrt(squaredError / residual.length)),
        );
  const weighted = channels.map((values, c) => values.map((value) => value * weights[c]));
  // Most poles are dropped on the block means, where fitting is cheap.
  const means = meansOf(weighted);
  const rough = pruned(means, start(means).poles, leastSignificance / 2);
  const fit = rough && pruned(weighted, perSample(rough.poles, block), leastSignificance);
  return fit && { fit, weights };
}

/**
 * Drops the poles that noise could explain, one at a time, fitting again after each. A weak pole
 * that explains much stays in the fit: its energy would count as noise, and hide the other modes.
 */
function pruned(channels: Float64Array[], start: Pole[], least: number): PoleFit | null {
  const { length } = channels[0];
  let poles = start;
  while (poles.some((pole) => oscillates(pole, length))) {
    const fit = fitPoles(channels, poles);
    const significances = prominences(fit).map((byChannel) => {
      if (!byChannel) return Infinity;
      const explained = byChannel.reduce((sum, each) => sum + each.explained, 0);
      if (explained > KEPT_OVER_ERROR * fit.squaredError) return Infinity;
      return Math.max(...byChannel.map(({ significance }) => significance));
    });
    const weakest = Math.min(...significances);
    if (weakest >= least) return fit;
    poles = fit.poles.toSpliced(significances.indexOf(weakest), 1);
  }
  return null;
}

/**
 * Of all the pencil's orders, the one with the least description length, by Schwarz's criterion.
 */
function likeliestFit(channels: Float64Array[], coarser: number, highestOrder: number): PoleFit {
  const samples = channels.length * channels[0].length;
  const candidates = [...new Set([1, Math.max(1, coarser)])].flatMap((block) => {
    const means = channels.map((values) => blockMeans(values, block));
    return polesByOrder(means, highestOrder).map((poles) => perSample(poles, block));
  });
  const costOf = ({ columns, squaredError }: PoleFit): number =>
    samples * Math.log(squaredError) +
    columns.flat().length * (1 + channels.length) * Math.log(samples);
  return candidates.reduce(
    (best, poles) => {
      const fit = fitAmplitudes(channels, poles);
      return costOf(fit) < costOf(best) ? fit : best;
    },
    fitAmplitudes(channels, []),
  );
}

function perSample(poles: Pole[], block: number): Pole[] {
  return poles.map(({ decay, angleRad }) => ({ decay: decay / block, angleRad: angleRad / block }));
}

/** How many values can be averaged into one without losing the periodogram's main peak. */
function longestBlockFor(values: Float64Array): number {
  const size = powerOfTwo(values.length);
  const power = periodogram(values, size);
  const floor = PEAK_OVER_MEDIAN * median(power);
  let peak = 1;
  // Weighted by frequency, or the drift would always win.
  for (let k = 2; k < power.length; k++) {
    if (power[k] > floor && k * k * power[k] > peak * peak * power[peak]) peak = k;
  }
  return Math.max(1, Math.floor(size / (SAMPLES_PER_CYCLE * peak)));
}
