import { EigenvalueDecomposition, Matrix } from 'ml-matrix';

const MOST_LAGS = 48;

/**
 * A term e^(−decay·n)·cos(angle·n + φ) of a signal, by the sample. At angle 0 it is an exponential.
 */
export interface Pole {
  decay: number;
  angleRad: number;
}

/**
 * The poles that the channels share, for each order from 1 up, by the matrix pencil of Hua and
 * Sarkar, a form of Prony's method. Prediction from
 * the leading singular vectors of the Hankel matrix leaves out most of the noise, which would
 * otherwise make every mode look more damped than it is.
 */
export function polesByOrder(channels: readonly Float64Array[], highestOrder: number): Pole[][] {
  const lags = Math.min(MOST_LAGS, Math.floor(channels[0].length / 3));
  const gram = channels
    .map((values) => hankelGram(values, lags))
    .reduce((sum, each) => sum.add(each));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(gram, {
    assumeSymmetric: true,
  });
  return Array.from({ length: Math.min(highestOrder, lags - 2) }, (_, n) => {
    // The eigenvalues rise, so the leading vectors are the last.
    const earlier = eigenvectorMatrix.subMatrix(0, lags - 2, lags - 1 - n, lags - 1);
    const later = eigenvectorMatrix.subMatrix(1, lags - 1, lags - 1 - n, lags - 1);
    const shift = new EigenvalueDecomposition(shiftMatrix(earlier, later));
    return shift.realEigenvalues.flatMap((real, k) => {
      const imaginary = shift.imaginaryEigenvalues[k];
      if (imaginary < 0 || (imaginary === 0 && real <= 0)) return [];
      const decay = -Math.log(Math.hypot(real, imaginary));
      return [{ decay, angleRad: Math.atan2(imaginary, real) }];
    });
  });
}

/**
 * The least-squares solution of earlier·X = later. The columns of `earlier` are orthonormal but for
 * their missing last row r, so the normal matrix is I − rᵀr, which has a simple inverse.
 */
function shiftMatrix(earlier: Matrix, later: Matrix): Matrix {
  const last = later.getRowVector(later.rows - 1);
  const product = earlier.transpose().mmul(later);
  const factor = 1 / Math.max(1e-12, 1 - last.dot(last));
  return product.add(last.transpose().mmul(last.mmul(product)).mul(factor));
}

/** HᵀH. Each entry follows from the one before it on its diagonal. */
function hankelGram(values: Float64Array, lags: number): Matrix {
  const rows = values.length - lags + 1;
  const gram = new Matrix(lags, lags);
  for (let gap = 0; gap < lags; gap++) {
    let sum = 0;
    for (let n = 0; n < rows; n++) sum += values[n] * values[n + gap];
    for (let i = 0; i + gap < lags; i++) {
      gram.set(i, i + gap, sum).set(i + gap, i, sum);
      sum += values[i + rows] * values[i + rows + gap] - values[i] * values[i + gap];
    }
  }
  return gram;
}
