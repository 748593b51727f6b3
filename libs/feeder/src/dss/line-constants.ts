import type { Complex } from '@sunkeel/signal';
import { fromSequences, square, withoutConductor } from '../flow/complex-matrix.js';
import type { Handlers, Reader } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, flagOf, matrixOf, metresOf, numberOf, positiveOf } from './syntax.js';

export const MOST_CONDUCTORS = 6;

export type Matrices = Record<'r' | 'x' | 'c', number[][]>;

/** Ohms and nanofarads for a unit of length, as a line or a line code gives them. */
export class LineConstants {
  phases = 3;
  sequence = { r1: 0.058, x1: 0.1206, r0: 0.1784, x0: 0.4047, c1: 3.4, c0: 1.6 };
  /** Null while the sequence values hold. */
  matrices: Matrices | null = null;
  /** The earth return's part of the impedance, which changes differently with the frequency. */
  earth = { rg: 0.01805, xg: 0.155081, rho: 100 };

  constructor(public baseHz: number) {}

  /** With `positiveOnly`, the zero sequence equals the positive, as on a one-phase line. */
  fromSequences(positiveOnly: boolean): Matrices {
    const [r, x, c] = (['r', 'x', 'c'] as const).map((key) => {
      const [positive, zero] = [this.sequence[`${key}1`], this.sequence[`${key}0`]];
      const matrix = fromSequences(this.phases, [positive, 0], [positiveOnly ? positive : zero, 0]);
      return matrix.map((row) => row.map(([value]) => value));
    });
    return { r, x, c };
  }

  /** An impedance at the base frequency, moved to another. */
  ohmsAt(hz: number, r: number, x: number): Complex {
    const { rg, xg, rho } = this.earth;
    const ratio = hz / this.baseHz;
    const earthX = (xg * Math.log(ratio)) / 2 / Math.log(658.5 * Math.sqrt(rho / this.baseHz));
    return [r + rg * (ratio - 1), (x - earthX) * ratio];
  }

  /** `changed` is told of each sequence value (such as `c1`) and each matrix (`cmatrix`). */
  handlers(isLine: boolean, changed?: (property: string) => void): Handlers {
    const { earth } = this;
    const sequence =
      (key: keyof LineConstants['sequence'], factor = (): number => 1) =>
      (text: string): void => {
        this.sequence[key] = numberOf(text) * factor();
        this.matrices = null;
        changed?.(key);
      };
    const matrix =
      (key: keyof Matrices) =>
      (text: string): void => {
        const others = this.matrices ?? this.fromSequences(isLine && this.phases === 1);
        this.matrices = { ...others, [key]: matrixOf(text, this.phases) };
        changed?.(`${key}matrix`);
      };
    const nanofaradsPerMicrosiemens = (): number => 1000 / (2 * Math.PI * this.baseHz);
    return {
      r1: sequence('r1'),
      x1: sequence('x1'),
      c1: sequence('c1'),
      b1: sequence('c1', nanofaradsPerMicrosiemens),
      r0: sequence('r0'),
      x0: sequence('x0'),
      c0: sequence('c0'),
      b0: sequence('c0', nanofaradsPerMicrosiemens),
      rmatrix: matrix('r'),
      xmatrix: matrix('x'),
      cmatrix: matrix('c'),
      rg: (text) => (earth.rg = numberOf(text)),
      xg: (text) => (earth.xg = numberOf(text)),
      rho: (text) => (earth.rho = positiveOf(text)),
      basefreq: (text) => (this.baseHz = positiveOf(text)),
    };
  }
}

export interface LineCode {
  constants: LineConstants;
  /** Null where they are per whatever unit the line's length has. */
  unitMetres: number | null;
}

export function lineCodeOf(reader: Reader, definition: Definition): LineCode {
  const constants = new LineConstants(reader.frequencyHz);
  const code: LineCode = { constants, unitMetres: null };
  let neutral: number | undefined;
  reader.apply(definition, {
    ...constants.handlers(false),
    nphases: (text) => {
      const phases = countOf(text, MOST_CONDUCTORS);
      if (phases !== constants.phases) constants.matrices = null;
      constants.phases = phases;
    },
    units: (text) => (code.unitMetres = metresOf(text)),
    neutral: (text) => (neutral = countOf(text, constants.phases)),
    kron: (text) => {
      if (flagOf(text)) eliminateNeutral(constants, (neutral ?? constants.phases) - 1);
    },
  });
  return code;
}

function eliminateNeutral(constants: LineConstants, k: number): void {
  if (!constants.matrices || constants.phases === 1) throw new DssError('needs matrices before it');
  const { r, x, c } = constants.matrices;
  const z = withoutConductor(
    square(constants.phases, (i, j): Complex => [r[i][j], x[i][j]]),
    k,
  );
  constants.matrices = {
    r: z.map((row) => row.map(([re]) => re)),
    x: z.map((row) => row.map(([, im]) => im)),
    c: c.toSpliced(k, 1).map((row) => row.toSpliced(k, 1)),
  };
  constants.phases--;
}
