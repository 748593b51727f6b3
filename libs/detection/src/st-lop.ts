import jStat from 'jstat';

/** Outlier factors are ratios near 1, so a spread below this is rounding and α is truly 0. */
const ROUNDING = 1e-12;

/**
 * Seyedi 2019, Algorithm 1 in O(N): the short-time local outlier probability of each sample of an interval.
 * A sample whose P is NaN is missing: it is no part of the context set and scores 0.
 */
export function stLop(p: Float64Array, q: Float64Array, significance: number): Float64Array {
  const scores = new Float64Array(p.length);
  let first = 0;
  while (first < p.length && Number.isNaN(p[first])) first++;
  if (first === p.length) return scores;

  // Measuring from the first sample keeps a constant input exactly 0, whatever its offset.
  let count = 0;
  let meanP = 0;
  let meanQ = 0;
  for (let k = first; k < p.length; k++) {
    if (Number.isNaN(p[k])) continue;
    count++;
    meanP += p[k] - p[first];
    meanQ += q[k] - q[first];
  }
  meanP /= count;
  meanQ /= count;

  // The scores' own array holds each step's values in turn.
  const work = scores;
  let scatter = 0;
  for (let k = 0; k < p.length; k++) {
    work[k] = (p[k] - p[first] - meanP) ** 2 + (q[k] - q[first] - meanQ) ** 2;
    if (!Number.isNaN(work[k])) scatter += work[k];
  }
  if (scatter === 0) return scores.fill(0);

  // The squared distances from sample k to all others sum to N·|v_k − mean|² + Σ|v_j − mean|².
  let distances = 0;
  for (let k = 0; k < p.length; k++) {
    work[k] = Math.sqrt((count * work[k] + scatter) / (count - 1)); // (7)
    if (!Number.isNaN(work[k])) distances += work[k];
  }

  let squares = 0;
  for (let k = 0; k < p.length; k++) {
    work[k] = ((count - 1) * work[k]) / (distances - work[k]) - 1; // (9)
    if (!Number.isNaN(work[k])) squares += work[k] ** 2;
  }
  const alpha = Math.sqrt(squares / count); // (10)
  if (alpha < ROUNDING) return scores.fill(0);

  for (let k = 0; k < p.length; k++) {
    scores[k] = work[k] > 0 ? outlierProbability(work[k] / alpha, significance) : 0;
  }
  return scores;
}

/** Seyedi 2019, equation 11, for a deviation given in standard deviations. */
export function outlierProbability(deviation: number, significance: number): number {
  return Math.max(0, jStat.erf(deviation / (Math.SQRT2 * significance)));
}
