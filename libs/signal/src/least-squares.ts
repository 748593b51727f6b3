import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** Keeps columns that are all but equal from making the equations singular. */
const LEAST_RIDGE = 1e-12;

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < a.length; n++) sum += a[n] * b[n];
  return sum;
}

export interface Solution {
  weights: number[];
  residual: Float64Array;
  squaredError: number;
}

/** The sum of a few long columns that is nearest to the target. `ridge` is relative to each norm. */
export function leastSquares(
  columns: readonly Float64Array[],
  target: Float64Array,
  ridge = LEAST_RIDGE,
): Solution {
  const norms = columns.map((column) => Math.sqrt(dot(column, column)) || 1);
  const gram = Matrix.eye(columns.length, columns.length, 1 + ridge);
  for (const [i, column] of columns.entries()) {
    for (let j = 0; j < i; j++) {
      const product = dot(column, columns[j]) / (norms[i] * norms[j]);
      gram.set(i, j, product).set(j, i, product);
    }
  }
  const right = Matrix.columnVector(columns.map((column, i) => dot(column, target) / norms[i]));
  const factors = new CholeskyDecomposition(gram);
  const scaled = factors.isPositiveDefinite() ? factors.solve(right) : right.mul(0);
  const weights = norms.map((norm, i) => scaled.get(i, 0) / norm);
  const residual = target.slice();
  for (const [i, column] of columns.entries()) {
    for (let n = 0; n < residual.length; n++) residual[n] -= weights[i] * column[n];
  }
  return { weights, residual, squaredError: dot(residual, residual) };
}
