import { add, type Complex, divide, multiply, ONE, scale, subtract } from '@sunkeel/signal';

export type ComplexMatrix = Complex[][];

export function square<Cell>(order: number, cell: (i: number, j: number) => Cell): Cell[][] {
  // Plain loops: a large feeder makes this tens of thousands of times.
  const rows: Cell[][] = [];
  for (let i = 0; i < order; i++) {
    const row: Cell[] = [];
    for (let j = 0; j < order; j++) row.push(cell(i, j));
    rows.push(row);
  }
  return rows;
}

/** Without pivoting, which impedance matrices do not need. A singular one gives NaN. */
export function inverse(matrix: ComplexMatrix): ComplexMatrix {
  let a = matrix;
  for (let k = 0; k < a.length; k++) {
    const last = a;
    const pivot = divide(ONE, last[k][k]);
    a = square(a.length, (i, j) => {
      if (i === k) return j === k ? pivot : multiply(last[k][j], pivot);
      const factor = multiply(last[i][k], pivot);
      return j === k ? scale(factor, -1) : subtract(last[i][j], multiply(factor, last[k][j]));
    });
  }
  return a;
}

/** Kron reduction: the impedances that remain when conductor `k` is earthed at both ends. */
export function withoutConductor(z: ComplexMatrix, k: number): ComplexMatrix {
  return square(z.length - 1, (row, column) => {
    const [i, j] = [row, column].map((n) => (n < k ? n : n + 1));
    return subtract(z[i][j], divide(multiply(z[i][k], z[k][j]), z[k][k]));
  });
}

/** The phase matrix of a transposed element, from its positive- and zero-sequence values. */
export function fromSequences(order: number, positive: Complex, zero: Complex): ComplexMatrix {
  const mutual = scale(subtract(zero, positive), 1 / 3);
  return square(order, (i, j) => (i === j ? add(positive, mutual) : mutual));
}
