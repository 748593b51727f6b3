import { leastSquares } from '@sunkeel/signal';
import type { Pole } from './matrix-pencil.js';

const MOST_ITERATIONS = 15;
const SETTLED = 1e-5;
/** No term may grow by more nepers than this over the values, or fall by more in one sample. */
const MOST_GROWTH = 5;
const MOST_DECAY = 3;

/** A straight line and one term for each pole, fitted to values. */
export interface PoleFit {
  poles: Pole[];
  /** Of each pole's term, at the first sample. */
  amplitudes: number[];
  terms: Float64Array[];
  residual: Float64Array;
  squaredError: number;
}

/** The cosine and sine of a pole, or only its exponential. */
function columnsOf({ decay, angleRad }: Pole, length: number): Float64Array[] {
  const cosines = new Float64Array(length);
  const sines = new Float64Array(length);
  const stepCos = Math.exp(-decay) * Math.cos(angleRad);
  const stepSin = Math.exp(-decay) * Math.sin(angleRad);
  // It stops before the values turn subnormal, which is slow.
  const alive = decay > 0 ? Math.min(length, 40 / decay) : length;
  cosines[0] = 1;
  for (let n = 1; n < alive; n++) {
    cosines[n] = cosines[n - 1] * stepCos - sines[n - 1] * stepSin;
    sines[n] = sines[n - 1] * stepCos + cosines[n - 1] * stepSin;
  }
  return angleRad === 0 ? [cosines] : [cosines, sines];
}

function lineColumns(length: number): Float64Array[] {
  const ramp = new Float64Array(length);
  for (let n = 0; n < length; n++) ramp[n] = n - length / 2;
  return [new Float64Array(length).fill(1), ramp];
}

function fitted(values: Float64Array, given: Pole[]): PoleFit & { quadratures: Float64Array[] } {
  const { length } = values;
  const poles = given.map(({ decay, angleRad }) => ({
    decay: Math.min(MOST_DECAY, Math.max(-MOST_GROWTH / length, decay)),
    angleRad: Math.abs(angleRad),
  }));
  const columns = poles.map((pole) => columnsOf(pole, length));
  const { weights, residual, squaredError } = leastSquares(
    [...columns.flat(), ...lineColumns(length)],
    values,
  );
  const amplitudes: number[] = [];
  const terms: Float64Array[] = [];
  const quadratures: Float64Array[] = [];
  for (const [cosines, sines = cosines] of columns) {
    const [a, b = 0] = weights.splice(0, sines === cosines ? 1 : 2);
    const term = new Float64Array(length);
    const quadrature = new Float64Array(length);
    for (let n = 0; n < length; n++) {
      term[n] = a * cosines[n] + b * sines[n];
      quadrature[n] = b * cosines[n] - a * sines[n];
    }
    amplitudes.push(Math.hypot(a, b));
    terms.push(term);
    quadratures.push(quadrature);
  }
  return { poles, amplitudes, terms, quadratures, residual, squaredError };
}

/** With the poles as they are given. */
export function fitAmplitudes(values: Float64Array, poles: Pole[]): PoleFit {
  return fitted(values, poles);
}

/** Moves the poles to the nearest least-squares optimum, by Levenberg and Marquardt's steps. */
export function fitPoles(values: Float64Array, poles: Pole[]): PoleFit {
  const { length } = values;
  let fit = fitted(values, poles);
  let ridge = 1e-6;
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const slopes = fit.poles.flatMap(({ angleRad }, k) => {
      const parts = angleRad === 0 ? [fit.terms[k]] : [fit.terms[k], fit.quadratures[k]];
      return parts.map(timesIndex);
    });
    const columns = fit.poles.flatMap((pole) => columnsOf(pole, length));
    const { weights } = leastSquares(
      [...slopes, ...columns, ...lineColumns(length)],
      fit.residual,
      ridge,
    );
    const moved = fit.poles.map(({ decay, angleRad }) => {
      const [growth, turn = 0] = weights.splice(0, angleRad === 0 ? 1 : 2);
      return { decay: decay - growth, angleRad: angleRad + turn };
    });
    const next = fitted(values, moved);
    const gain = 1 - next.squaredError / fit.squaredError;
    if (gain > 0) fit = next;
    if (Math.abs(gain) < SETTLED) break;
    ridge *= gain > 0 ? 0.1 : 100;
  }
  return fit;
}

function timesIndex(values: Float64Array): Float64Array {
  const product = new Float64Array(values.length);
  for (let n = 0; n < values.length; n++) product[n] = n * values[n];
  return product;
}
