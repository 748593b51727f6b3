import { EigenvalueDecomposition, Matrix, solve } from 'ml-matrix';

const MOST_LAGS = 48;

/** A term e^(−decay·n)·cos(angle·n + φ) of a signal, by the sample. An angle of 0 does not turn. */
export interface Pole {
  decay: number;
  angleRad: number;
}

/**
 * Prony's poles for each order from 1 up, by the matrix pencil of Hua and Sarkar. Prediction from
 * the leading singular vectors of the Hankel matrix leaves out most of the noise, which would
 * otherwise make every mode look more damped than it is.
 */
export function polesByOrder(values: Float64Array, highestOrder: number): Pole[][] {
  const lags = Math.min(MOST_LAGS, Math.floor(values.length / 3));
  const { eigenvectorMatrix } = new EigenvalueDecomposition(hankelGram(values, lags), {
    assumeSymmetric: true,
  });
  return Array.from({ length: Math.min(highestOrder, lags - 2) }, (_, n) => {
    // The eigenvalues rise, so the leading vectors are the last.
    const earlier = eigenvectorMatrix.subMatrix(0, lags - 2, lags - 1 - n, lags - 1);
    const later = eigenvectorMatrix.subMatrix(1, lags - 1, lags - 1 - n, lags - 1);
    const shift = new EigenvalueDecomposition(solve(earlier, later, true));
    return shift.realEigenvalues.flatMap((real, k) => {
      const imaginary = shift.imaginaryEigenvalues[k];
      if (imaginary < 0 || (imaginary === 0 && real <= 0)) return [];
      const decay = -Math.log(Math.hypot(real, imaginary));
      return [{ decay, angleRad: Math.atan2(imaginary, real) }];
    });
  });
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
