export * from './complex.js';
export { emd } from './emd.js';
export { bridged, runsOf, unwrapped } from './gaps.js';
export { dot, leastSquares, LeastSquaresSolver } from './least-squares.js';
export { Random, seedOf } from './random.js';
export { envelope, periodogram, powerOfTwo, taper } from './spectrum.js';
export { withoutSpikes } from './spikes.js';
export { blockMeans, detrended, maximum, mean, median, quantile, select } from './statistics.js';
