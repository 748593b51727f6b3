import { blockMeans, type Complex, magnitude, mean } from '@sunkeel/signal';
import type { Frame } from './frames.js';

export const FEATURES = 44;
/** The first 16 are sizes, and the other 28 correlations. */
export const SIZE_FEATURES = 16;
/** The streams are averaged to this rate, so that a model suits PMUs of any rate from it up. */
const RATE_HZ = 30;
/** The levels before and after are the means of this long at each end. */
export const LEVEL_SECONDS = 0.25;

const meanSize = (phases: Complex[]): number =>
  phases.reduce((sum, each) => sum + magnitude(each), 0) / phases.length;

/** Voltage in percent of its first level, current as kVA at that voltage, kW and kvar. */
function fourStreams(frames: Frame[]): Float64Array[] {
  const volts = meanSize(frames[0].v);
  return [
    Float64Array.from(frames, ({ v }) => (100 * meanSize(v)) / volts),
    Float64Array.from(frames, ({ i }) => 3e-3 * volts * meanSize(i)),
    Float64Array.from(frames, ({ power }) => power[0]),
    Float64Array.from(frames, ({ power }) => power[1]),
  ];
}

/**
 * Shahsavari 2019, section III-A.
 * For V, I, P and Q of the upper PMU and then the lower, the standard deviation and
 * the absolute difference; then the correlation of each of those streams with each later one.
 */
export function featuresOf(upper: Frame[], lower: Frame[], rateHz: number): number[] {
  const block = Math.max(1, Math.round(rateHz / RATE_HZ));
  const level = Math.max(1, Math.floor((LEVEL_SECONDS * rateHz) / block));
  const centred = [...fourStreams(upper), ...fourStreams(lower)].map((stream) => {
    const means = blockMeans(stream, block);
    const middle = mean(means);
    return means.map((value) => value - middle);
  });
  const covariance = (a: Float64Array, b: Float64Array): number =>
    mean(a.map((value, n) => value * b[n]));
  const deviations = centred.map((each) => Math.sqrt(covariance(each, each)));
  const sizes = centred.flatMap((each, k) => [
    deviations[k],
    Math.abs(mean(each.subarray(-level)) - mean(each.subarray(0, level))),
  ]);
  const correlations = centred.flatMap((a, j) =>
    centred.flatMap((b, k) => {
      const scale = deviations[j] * deviations[k];
      return k <= j ? [] : scale > 1e-18 ? covariance(a, b) / scale : 0;
    }),
  );
  return [...sizes, ...correlations];
}
