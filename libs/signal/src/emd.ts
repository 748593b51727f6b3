/** A fixed count keeps the decomposition a dyadic filter bank, and its cost bounded. */
const SIFTINGS = 6;
const MAX_MODES = 12;

/**
 * Huang's empirical mode decomposition, fastest mode first. The modes and the residue add up to
 * the values. It stops when what is left has fewer than `leastPeaks` maxima or minima.
 */
export function emd(
  values: Float64Array,
  leastPeaks = 2,
): { modes: Float64Array[]; residue: Float64Array } {
  const residue = values.slice();
  const modes: Float64Array[] = [];
  while (modes.length < MAX_MODES) {
    const mode = residue.slice();
    if (!sift(mode, leastPeaks)) break;
    for (let n = 1; n < SIFTINGS && sift(mode, 2); n++);
    for (let n = 0; n < mode.length; n++) residue[n] -= mode[n];
    modes.push(mode);
  }
  return { modes, residue };
}

/** Takes away the mean of the two envelopes. False, with no change, if there are too few peaks. */
function sift(values: Float64Array, leastPeaks: number): boolean {
  const [maxima, minima] = turningPoints(values);
  if (Math.min(maxima.length, minima.length) < leastPeaks) return false;
  const envelopes = [knotsOf(values, maxima, Math.max), knotsOf(values, minima, Math.min)];
  for (const [x, y] of envelopes) addSpline(values, x, y, -0.5);
  return true;
}

function turningPoints(values: Float64Array): [maxima: number[], minima: number[]] {
  const maxima: number[] = [];
  const minima: number[] = [];
  let direction = 0;
  let arrived = 0;
  for (let n = 1; n < values.length; n++) {
    const next = Math.sign(values[n] - values[n - 1]);
    if (next === 0) continue;
    if (next === -direction) (next < 0 ? maxima : minima).push((arrived + n - 1) >> 1);
    direction = next;
    arrived = n;
  }
  return [maxima, minima];
}

/** At each end the envelope holds its nearest peak, or the signal if that lies beyond it. */
function knotsOf(
  values: Float64Array,
  peaks: number[],
  outer: (a: number, b: number) => number,
): [x: number[], y: Float64Array] {
  const x = [0, ...peaks, values.length - 1];
  const y = new Float64Array(x.length);
  for (let k = 0; k < x.length; k++) y[k] = values[x[k]];
  const last = x.length - 1;
  y[0] = outer(y[0], y[1]);
  y[last] = outer(y[last], y[last - 1]);
  return [x, y];
}

/** Adds a multiple of the natural cubic spline through knots at whole indices, in linear time. */
function addSpline(sum: Float64Array, x: number[], y: Float64Array, factor: number): void {
  const last = x.length - 1;
  const bend = new Float64Array(x.length);
  const upper = new Float64Array(x.length);
  for (let k = 1; k < last; k++) {
    const left = x[k] - x[k - 1];
    const right = x[k + 1] - x[k];
    const pivot = 2 * (left + right) - left * upper[k - 1];
    const turn = (y[k + 1] - y[k]) / right - (y[k] - y[k - 1]) / left;
    upper[k] = right / pivot;
    bend[k] = (3 * turn - left * bend[k - 1]) / pivot;
  }
  for (let k = last - 1; k >= 0; k--) {
    bend[k] -= upper[k] * bend[k + 1];
    const width = x[k + 1] - x[k];
    const slope = (y[k + 1] - y[k]) / width - (width * (bend[k + 1] + 2 * bend[k])) / 3;
    const cubic = (bend[k + 1] - bend[k]) / (3 * width);
    for (let t = 0; t < width; t++) {
      sum[x[k] + t] += factor * (y[k] + t * (slope + t * (bend[k] + t * cubic)));
    }
  }
  sum[x[last]] += factor * y[last];
}
