import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** Keeps nearly equal columns from making the equations singular. */
const LEAST_RIDGE = 1e-12;

export function dot(a: Float64Array, b: Float64Array): number {
  // Two sums, so that the processor need not wait for each addition before it starts the next.
  let even = 0;
  let odd = 0;
  let n = 0;
  for (; n + 1 < a.length; n += 2) {
    even += a[n] * b[n];
    odd += a[n + 1] * b[n + 1];
  }
  return even + odd + (n < a.length ? a[n] * b[n] : 0);
}

export interface Solution {
  weights: number[];
  residual: Float64Array;
  squaredError: number;
}

/** Fits weighted sums of a few long columns to any number of targets, factoring only once. */
export class LeastSquaresSolver {
  private readonly norms: number[];
  private readonly factors: CholeskyDecomposition;

  /** `ridge` is relative to each column's norm. */
  constructor(
    private readonly columns: readonly Float64Array[],
    ridge = LEAST_RIDGE,
  ) {
    const norms = (this.norms = columns.map((column) => Math.sqrt(dot(column, column)) || 1));
    const gram = Matrix.eye(columns.length, columns.length, 1 + ridge);
    for (const [i, column] of columns.entries()) {
      for (let j = 0; j < i; j++) {
        const product = dot(column, columns[j]) / (norms[i] * norms[j]);
        gram.set(i, j, product).set(j, i, product);
      }
    }
    this.factors = new CholeskyDecomposition(gram);
  }

  solve(target: Float64Array): Solution {
    const weights = this.weightsFor(this.columns.map((column) => dot(column, target)));
    const residual = target.slice();
    for (const [i, column] of this.columns.entries()) {
      const weight = weights[i];
      for (let n = 0; n < residual.length; n++) residual[n] -= weight * column[n];
    }
    return { weights, residual, squaredError: dot(residual, residual) };
  }

  /** The covariance of one weight with each weight, for white noise of variance 1. */
  covarianceOf(column: number): number[] {
    return this.weightsFor(this.columns.map((_, i) => Number(i === column)));
  }

  private weightsFor(products: number[]): number[] {
    const { norms, factors } = this;
    if (!factors.isPositiveDefinite()) return norms.map(() => 0);
    const scaled = factors.solve(Matrix.columnVector(products.map((each, i) => each / norms[i])));
    return norms.map((norm, i) => scaled.get(i, 0) / norm);
  }
}

/** The weighted sum of the columns that is nearest to the target. */
export function leastSquares(
  columns: readonly Float64Array[],
  target: Float64Array,
  ridge = LEAST_RIDGE,
): Solution {
  return new LeastSquaresSolver(columns, ridge).solve(target);
}
