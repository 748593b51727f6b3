import { kmeans } from 'ml-kmeans';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import type { Operator } from './koopman.js';

/** A smaller entry of K counts as zero. */
const LEAST_ENTRY = 1e-3;
const RESTARTS = 30;

/** Where a K of `size` entries is not zero, as rising indices, column after column. */
export interface Pattern {
  size: number;
  ones: number[];
}

export function patternOf(operator: Operator): Pattern {
  const { length } = operator;
  const ones = operator.flatMap(({ rows, values }, j) =>
    rows.filter((_, n) => Math.abs(values[n]) >= LEAST_ENTRY).map((row) => j * length + row),
  );
  return { size: length ** 2, ones: ones.sort((a, b) => a - b) };
}

/**
 * One less the correlation of the two binary matrices: 0 if they are alike, about 1 if unrelated.
 */
export function patternDistance({ size, ones: a }: Pattern, { ones: b }: Pattern): number {
  let shared = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length;) {
    const order = a[i] - b[j];
    if (order === 0) shared++;
    if (order <= 0) i++;
    if (order >= 0) j++;
  }
  const spread = Math.sqrt(a.length * (size - a.length) * b.length * (size - b.length));
  if (spread === 0) return a.length === b.length ? 0 : 1;
  return 1 - (size * shared - a.length * b.length) / spread;
}

/** k-means with correlation distance. Clusters are numbered from 0 as they first appear. */
export function clustersOf(patterns: readonly Pattern[], count: number): number[] {
  const correlations = patterns.map((a) => patterns.map((b) => 1 - patternDistance(a, b)));
  const distinct = correlations.filter((row, n) => row.findIndex((each) => each > 1 - 1e-9) === n);
  // Unit vectors with these inner products cluster as the matrices do, in far fewer dimensions.
  const { eigenvectorMatrix, realEigenvalues } = new EigenvalueDecomposition(
    new Matrix(correlations),
    { assumeSymmetric: true },
  );
  const lengths = realEigenvalues.map((value) => Math.sqrt(Math.max(0, value)));
  const points = eigenvectorMatrix.mulRowVector(lengths).to2DArray();
  const tries = Array.from({ length: RESTARTS }, (_, n) => {
    const options = { seed: n + 1, distanceFunction: angleDistance };
    const { clusters, centroids } = kmeans(points, Math.min(count, distinct.length), options);
    const cost = points.reduce((sum, p, i) => sum + angleDistance(p, centroids[clusters[i]]), 0);
    return { clusters, cost };
  });
  const { clusters } = tries.reduce((best, each) => (each.cost < best.cost ? each : best));
  const order = [...new Set(clusters)];
  return clusters.map((cluster) => order.indexOf(cluster));
}

function angleDistance(a: number[], b: number[]): number {
  const product = a.reduce((sum, value, n) => sum + value * b[n], 0);
  return Math.max(0, 1 - (product / (Math.hypot(...a) * Math.hypot(...b)) || 0));
}
