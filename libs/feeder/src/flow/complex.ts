/** For building a network. The solver's loops use typed arrays instead. */
export type Complex = readonly [re: number, im: number];
export type ComplexMatrix = Complex[][];

export const ZERO: Complex = [0, 0];
export const ONE: Complex = [1, 0];

export const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const minus = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const scaled = (a: Complex, factor: number): Complex => [a[0] * factor, a[1] * factor];
export const abs = (a: Complex): number => Math.hypot(a[0], a[1]);

export function times(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function over(a: Complex, b: Complex): Complex {
  return scaled(times(a, [b[0], -b[1]]), 1 / (b[0] ** 2 + b[1] ** 2));
}

export function square<Cell>(order: number, cell: (i: number, j: number) => Cell): Cell[][] {
  return Array.from({ length: order }, (_, i) =>
    Array.from({ length: order }, (_, j) => cell(i, j)),
  );
}

/** Without pivoting, which impedance matrices do not need. A singular one gives NaN. */
export function inverse(matrix: ComplexMatrix): ComplexMatrix {
  let a = matrix;
  for (let k = 0; k < a.length; k++) {
    const last = a;
    const pivot = over(ONE, last[k][k]);
    a = square(a.length, (i, j) => {
      if (i === k) return j === k ? pivot : times(last[k][j], pivot);
      const factor = times(last[i][k], pivot);
      return j === k ? scaled(factor, -1) : minus(last[i][j], times(factor, last[k][j]));
    });
  }
  return a;
}

/** Kron reduction: the impedances that remain when conductor `k` is earthed at both ends. */
export function withoutConductor(z: ComplexMatrix, k: number): ComplexMatrix {
  return square(z.length - 1, (row, column) => {
    const [i, j] = [row, column].map((n) => (n < k ? n : n + 1));
    return minus(z[i][j], over(times(z[i][k], z[k][j]), z[k][k]));
  });
}

/** The phase matrix of a transposed element, from its positive- and zero-sequence values. */
export function fromSequences(order: number, positive: Complex, zero: Complex): ComplexMatrix {
  const mutual = scaled(minus(zero, positive), 1 / 3);
  return square(order, (i, j) => (i === j ? plus(positive, mutual) : mutual));
}
