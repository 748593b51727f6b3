import { rowOf, type Rows } from './dictionary.js';
import { type Column, Lasso } from './lasso.js';
import { momentsOf } from './moments.js';

const EMPTY: Column = { rows: [], values: [] };
/** Of β, in the optimality conditions. */
const TOLERANCE = 1e-4;
const MOST_RIDGES = 40;
/** The ridge changes by no more than e to this power at a time. */
const LONGEST_STEP = 3;

/** A sparse K, by its columns. */
export type Operator = Column[];

export interface Penalties {
  alpha: number;
  beta: number;
}

/** Aguiar and others, equation 9 for one window, or equation 10 given the previous operator. */
export function estimateOperator(
  psi: Rows,
  { alpha, beta }: Penalties,
  previous: Operator | null,
): Operator {
  const { gram, targets } = momentsOf(psi);
  const lasso = new Lasso(gram, alpha);
  if (!previous || beta === 0) {
    return Array.from({ length: psi.width }, (_, j) =>
      lasso.solve(rowOf(targets, j), 0, previous?.[j] ?? EMPTY),
    );
  }
  if (leastSlope(lasso, targets, previous, alpha) <= beta) return previous;

  // Away from the previous K, β‖ΔK‖ has the gradient of μ‖ΔK‖² with μ = β / 2‖ΔK‖, which separates
  // by column. 2μ‖ΔK‖ rises with μ, so the secant method finds where it is β.
  const c = new Float64Array(psi.width);
  let operator = previous;
  let [logRidge, slope] = [Math.log(beta / 2 / Math.sqrt(psi.width)), 1];
  let [low, high] = [-Infinity, Infinity];
  let last: { logRidge: number; excess: number } | undefined;
  for (let round = 0; round < MOST_RIDGES; round++) {
    const ridge = Math.exp(logRidge);
    operator = operator.map((start, j) => {
      c.set(rowOf(targets, j));
      addColumn(c, previous[j], ridge);
      return lasso.solve(c, ridge, start);
    });
    const excess = Math.log((2 * ridge * distance(operator, previous)) / beta);
    if (Math.abs(excess) < TOLERANCE) break;
    if (excess > 0) high = logRidge;
    else low = logRidge;
    if (last) slope = Math.max((excess - last.excess) / (logRidge - last.logRidge), TOLERANCE);
    last = { logRidge, excess };
    logRidge -= Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, excess / slope));
    if (!(logRidge > low && logRidge < high)) logRidge = (low + high) / 2;
  }
  return operator;
}

/**
 * The norm of the least subgradient of Aguiar's equation 9. Up to β, equation 10 keeps K as it is.
 */
function leastSlope(lasso: Lasso, targets: Rows, operator: Operator, alpha: number): number {
  let sum = 0;
  for (const [j, column] of operator.entries()) {
    const pull = lasso.pullOn(rowOf(targets, j), column);
    for (const [n, row] of column.rows.entries()) {
      sum += (2 * pull[row] - alpha * Math.sign(column.values[n])) ** 2;
      pull[row] = 0;
    }
    for (let n = 0; n < pull.length; n++) sum += Math.max(0, 2 * Math.abs(pull[n]) - alpha) ** 2;
  }
  return Math.sqrt(sum);
}

function distance(one: Operator, other: Operator): number {
  const apart = new Float64Array(one.length);
  let sum = 0;
  for (const [j, column] of one.entries()) {
    addColumn(apart, column, 1);
    addColumn(apart, other[j], -1);
    for (const row of [...column.rows, ...other[j].rows]) {
      sum += apart[row] ** 2;
      apart[row] = 0;
    }
  }
  return Math.sqrt(sum);
}

function addColumn(sum: Float64Array, { rows, values }: Column, factor: number): void {
  for (let n = 0; n < rows.length; n++) sum[rows[n]] += factor * values[n];
}
