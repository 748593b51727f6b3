import { dot } from '@sunkeel/signal';
import { heightOf, rowOf, type Rows } from './dictionary.js';

/** Directions in which G is below this are left out. It is set by the optimality test. */
const LEAST_EIGENVALUE = 1e-5;

/** ‖A − GK‖² is, but for a constant, the sum over K's columns of kᵀHk − 2cᵀk. */
export interface Moments {
  /** H = GᵀG */
  gram: Rows;
  /** Row j is c for column j of K: the transpose of GᵀA. */
  targets: Rows;
}

/**
 * Aguiar and others, equation 6, for lifted states in order of time.
 * G has low numerical rank, so G and A are
 * never formed: only their projections on a basis of its range, at a few percent of the cost.
 */
export function momentsOf(psi: Rows): Moments {
  const { width } = psi;
  const pairs = heightOf(psi) - 1;
  const now = { width, values: psi.values.subarray(0, pairs * width) };
  const next = { width, values: psi.values.subarray(width) };
  const scores = scoresOf(now);
  for (const score of scores) for (let t = 0; t < pairs; t++) score[t] /= pairs;
  const g = scores.map((score) => combined(now, score));
  const a = scores.map((score) => combined(next, score));
  return { gram: outerSum(g, g, width), targets: outerSum(a, g, width) };
}

/** Each row's coordinate along each direction, by Gram-Schmidt on the row that is worst fitted. */
function scoresOf(rows: Rows): Float64Array[] {
  const rest = Array.from({ length: heightOf(rows) }, (_, t) => rowOf(rows, t).slice());
  const energies = rest.map((row) => dot(row, row));
  const scores: Float64Array[] = [];
  while (scores.length < Math.min(rest.length, rows.width)) {
    const total = energies.reduce((sum, energy) => sum + energy, 0);
    if (!(total / rest.length > LEAST_EIGENVALUE)) break;
    const worst = rest[energies.indexOf(Math.max(...energies))];
    const length = Math.sqrt(dot(worst, worst));
    const direction = worst.map((value) => value / length);
    const score = Float64Array.from(rest, (row) => dot(row, direction));
    for (const [t, row] of rest.entries()) {
      addScaled(row, direction, -score[t]);
      energies[t] -= score[t] ** 2;
    }
    scores.push(score);
  }
  return scores;
}

function combined(rows: Rows, weights: Float64Array): Float64Array {
  const sum = new Float64Array(rows.width);
  for (let t = 0; t < weights.length; t++) addScaled(sum, rowOf(rows, t), weights[t]);
  return sum;
}

function outerSum(left: Float64Array[], right: Float64Array[], width: number): Rows {
  const sum = { width, values: new Float64Array(width * width) };
  for (let i = 0; i < width; i++) {
    const row = rowOf(sum, i);
    for (let n = 0; n < left.length; n++) addScaled(row, right[n], left[n][i]);
  }
  return sum;
}

export function addScaled(sum: Float64Array, values: Float64Array, factor: number): void {
  for (let n = 0; n < sum.length; n++) sum[n] += factor * values[n];
}
