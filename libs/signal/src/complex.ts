/** Each operation allocates its result, so hot loops use typed arrays instead. */
export type Complex = readonly [re: number, im: number];

export const ZERO: Complex = [0, 0];
export const ONE: Complex = [1, 0];

export const add = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const subtract = (a: Complex, b: Complex): Complex => [a[0] - b[0], a[1] - b[1]];
export const scale = (a: Complex, factor: number): Complex => [a[0] * factor, a[1] * factor];
export const conjugate = (a: Complex): Complex => [a[0], -a[1]];
export const magnitude = (a: Complex): number => Math.sqrt(a[0] * a[0] + a[1] * a[1]);

export function multiply(a: Complex, b: Complex): Complex {
  return [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
}

export function divide(a: Complex, b: Complex): Complex {
  return scale(multiply(a, conjugate(b)), 1 / (b[0] ** 2 + b[1] ** 2));
}

export function polar(length: number, angleRad: number): Complex {
  return [length * Math.cos(angleRad), length * Math.sin(angleRad)];
}

export function sumOf(terms: readonly Complex[]): Complex {
  return terms.reduce(add, ZERO);
}

/** In radians, from −π to π. */
export function angleOf(a: Complex): number {
  return Math.atan2(a[1], a[0]);
}
