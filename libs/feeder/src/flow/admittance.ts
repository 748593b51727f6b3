import { add, type Complex, divide, magnitude, ONE, scale, ZERO } from '@sunkeel/signal';
import type { Line, Transformer } from './circuit.js';
import { type ComplexMatrix, inverse, square } from './complex-matrix.js';

/** A neutral with no impedance to earth. */
const SOLID_SIEMENS = 1e6;

/** The π model. Rows are the conductors of the first terminal, then those of the second. */
export function lineAdmittance({ ohms, siemens }: Line): ComplexMatrix {
  const series = inverse(ohms);
  const n = ohms.length;
  return square(2 * n, (i, j) =>
    i < n === j < n
      ? add(series[i % n][j % n], [0, siemens[i % n][j % n] / 2])
      : scale(series[i % n][j % n], -1),
  );
}

/** Between the windings of one phase, in per unit. */
function windingAdmittance(transformer: Transformer): ComplexMatrix {
  const { windings, reactancesPu: x, coreLossPu, magnetisingPu } = transformer;
  const [r1, ...others] = windings.map((winding) => winding.resistancePu);
  const fromFirst = inverse(
    square(others.length, (i, j): Complex =>
      i === j ? [r1 + others[i], x[i]] : [r1, (x[0] + x[1] - x[2]) / 2],
    ),
  );
  const sign = (winding: number, k: number): number =>
    winding === 0 ? -1 : Number(winding === k + 1);
  return square(windings.length, (i, j) => {
    let sum: Complex = i === 1 && j === 1 ? [coreLossPu, -magnetisingPu] : ZERO;
    for (const [a, row] of fromFirst.entries()) {
      for (const [b, y] of row.entries()) sum = add(sum, scale(y, sign(i, a) * sign(j, b)));
    }
    return sum;
  });
}

/** Rows are the conductors of each terminal in turn. */
export function transformerAdmittance(transformer: Transformer, taps: number[]): ComplexMatrix {
  const { windings, terminals, phaseVa, earthingPu } = transformer;
  const width = terminals[0].nodes.length;
  const y = square(width * windings.length, () => ZERO);
  const stamp = (i: number, j: number, value: Complex): Complex => (y[i][j] = add(y[i][j], value));
  const between = windingAdmittance(transformer);
  const volts = windings.map(({ coilVolts }, n) => coilVolts * taps[n]);

  for (const [a, { coils, coilVolts, neutralOhms }] of windings.entries()) {
    for (const [phase, coil] of coils.entries()) {
      for (const [end, conductor] of coil.entries()) {
        const row = a * width + conductor;
        stamp(row, row, [0, (-earthingPu * phaseVa) / coilVolts ** 2 / 2]);
        for (const [b, other] of windings.entries()) {
          const siemens = scale(between[a][b], phaseVa / (volts[a] * volts[b]));
          for (const [otherEnd, column] of other.coils[phase].entries()) {
            stamp(row, b * width + column, scale(siemens, end === otherEnd ? 1 : -1));
          }
        }
      }
    }
    if (neutralOhms) {
      const row = (a + 1) * width - 1;
      stamp(row, row, magnitude(neutralOhms) === 0 ? [SOLID_SIEMENS, 0] : divide(ONE, neutralOhms));
    }
  }
  return y;
}
