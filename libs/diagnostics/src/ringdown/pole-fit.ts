import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { dot, LeastSquaresSolver } from '@sunkeel/signal';
import type { Pole } from './matrix-pencil.js';

const MOST_ITERATIONS = 15;
/** The fit has converged when a step changes the squared error by less than this share. */
const CONVERGED = 1e-4;
/** No term may grow by more nepers than this over the values, or fall by more in one sample. */
const MOST_GROWTH = 10;
const MOST_DECAY = 3;

export interface ChannelFit {
  /** For each pole, the weights of its columns. */
  weights: number[][];
  residual: Float64Array;
  squaredError: number;
}

/** Channels of one length, each fitted with a straight line and one term for each shared pole. */
export interface PoleFit {
  poles: Pole[];
  /** For each pole, its damped cosine and sine, or only its exponential. */
  columns: Float64Array[][];
  solver: LeastSquaresSolver;
  channels: ChannelFit[];
  squaredError: number;
}

/** With the poles as they are given. */
export function fitAmplitudes(channels: readonly Float64Array[], given: Pole[]): PoleFit {
  const { length } = channels[0];
  const poles = given.map(({ decay, angleRad }) => ({
    decay: Math.min(MOST_DECAY, Math.max(-MOST_GROWTH / length, decay)),
    angleRad: Math.abs(angleRad),
  }));
  const columns = poles.map((pole) => columnsOf(pole, length));
  const constant = new Float64Array(length).fill(1);
  const solver = new LeastSquaresSolver([...columns.flat(), constant, timesIndex(constant)]);
  const fits = channels.map((values) => {
    const { weights, ...rest } = solver.solve(values);
    return { weights: columns.map((own) => weights.splice(0, own.length)), ...rest };
  });
  const squaredError = fits.reduce((sum, fit) => sum + fit.squaredError, 0);
  return { poles, columns, solver, channels: fits, squaredError };
}

/** Moves the poles to the nearest least-squares optimum, by Levenberg and Marquardt's method. */
export function fitPoles(channels: readonly Float64Array[], poles: Pole[]): PoleFit {
  let fit = fitAmplitudes(channels, poles);
  if (poles.length === 0) return fit;
  let equations = normalEquations(fit);
  let ridge = 1e-6;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const steps = solved(equations.matrix, Matrix.columnVector(equations.gradient), ridge);
    const left = steps?.to1DArray() ?? [];
    const moved = fit.poles.map(({ decay, angleRad }) => {
      const [growth = 0, turn = 0] = left.splice(0, angleRad === 0 ? 1 : 2);
      return { decay: decay - growth, angleRad: angleRad + turn };
    });
    const next = fitAmplitudes(channels, moved);
    const gain = 1 - next.squaredError / fit.squaredError;
    if (gain > 0) fit = next;
    if (Math.abs(gain) < CONVERGED) break;
    if (gain > 0) equations = normalEquations(fit);
    ridge *= gain > 0 ? 0.1 : 100;
  }
  return fit;
}

/** What pole `k` adds to one channel. */
export function termOf({ columns }: PoleFit, { weights }: ChannelFit, k: number): Float64Array {
  const term = new Float64Array(columns[k][0].length);
  for (const [j, column] of columns[k].entries()) {
    for (let n = 0; n < term.length; n++) term[n] += weights[k][j] * column[n];
  }
  return term;
}

/** For each channel, how much its squared error would rise without the oscillating pole `k`. */
export function explainedBy({ columns, solver, channels }: PoleFit, k: number): number[] {
  const at = columns.slice(0, k).flat().length;
  const [aa, ab] = solver.covarianceOf(at).slice(at);
  const bb = solver.covarianceOf(at + 1)[at + 1];
  return channels.map(({ weights }) => {
    const [a, b] = weights[k];
    return (a * a * bb - 2 * a * b * ab + b * b * aa) / (aa * bb - ab * ab) || 0;
  });
}

/** The variance of each pole's decay, for white noise of variance 1 in every channel. */
export function decayVariances(fit: PoleFit): number[] {
  const { matrix } = normalEquations(fit);
  const variances = solved(matrix, Matrix.eye(matrix.rows), 1e-12)?.diag() ?? [];
  return fit.columns.map(({ length }) => variances.splice(0, length)[0] ?? Infinity);
}

/**
 * Gauss and Newton's equations for each pole's growth and angle. The amplitudes are eliminated
 * (variable projection), so the size of the equations does not depend on the number of channels.
 */
function normalEquations(fit: PoleFit): { matrix: Matrix; gradient: number[] } {
  const slopes = fit.columns.flat().map((column) => fit.solver.solve(timesIndex(column)).residual);
  const products = slopes.map((a, i) => slopes.slice(0, i + 1).map((b) => dot(a, b)));
  const gram = new Matrix(
    slopes.map((_, i) => slopes.map((_, j) => products[i][j] ?? products[j][i])),
  );
  const matrix = Matrix.zeros(slopes.length, slopes.length);
  const gradient = slopes.map(() => 0);
  for (const { weights, residual } of fit.channels) {
    // Each parameter's derivative is a weighted sum of its own pole's slopes, from index `at` on.
    let next = 0;
    const derivatives = weights.flatMap((own) => {
      const at = (next += own.length) - own.length;
      const mixes = own.length === 1 ? [own] : [own, [own[1], -own[0]]];
      return mixes.map((mix) => ({ at, mix }));
    });
    const pulls = slopes.map((slope) => dot(slope, residual));
    for (const [i, row] of derivatives.entries()) {
      for (let u = 0; u < row.mix.length; u++) {
        gradient[i] += row.mix[u] * pulls[row.at + u];
        for (let j = 0; j < derivatives.length; j++) {
          const { at, mix } = derivatives[j];
          let sum = 0;
          for (let v = 0; v < mix.length; v++) sum += mix[v] * gram.get(row.at + u, at + v);
          matrix.set(i, j, matrix.get(i, j) + row.mix[u] * sum);
        }
      }
    }
  }
  return { matrix, gradient };
}

/** Null if the matrix, with its diagonal raised by the share `ridge`, is singular. */
function solved(matrix: Matrix, right: Matrix, ridge: number): Matrix | null {
  const raised = Matrix.add(matrix, matrix.transpose()).div(2);
  for (let i = 0; i < raised.rows; i++) raised.set(i, i, raised.get(i, i) * (1 + ridge) || 1);
  const factors = new CholeskyDecomposition(raised);
  return factors.isPositiveDefinite() ? factors.solve(right) : null;
}

function columnsOf({ decay, angleRad }: Pole, length: number): Float64Array[] {
  const cosines = new Float64Array(length);
  const sines = new Float64Array(length);
  const stepCos = Math.exp(-decay) * Math.cos(angleRad);
  const stepSin = Math.exp(-decay) * Math.sin(angleRad);
  // It stops before the values become subnormal, which is slow.
  const alive = decay > 0 ? Math.min(length, 40 / decay) : length;
  cosines[0] = 1;
  for (let n = 1; n < alive; n++) {
    cosines[n] = cosines[n - 1] * stepCos - sines[n - 1] * stepSin;
    sines[n] = sines[n - 1] * stepCos + cosines[n - 1] * stepSin;
  }
  return angleRad === 0 ? [cosines] : [cosines, sines];
}

function timesIndex(values: Float64Array): Float64Array {
  const product = new Float64Array(values.length);
  for (let n = 0; n < values.length; n++) product[n] = n * values[n];
  return product;
}
