export interface Complex {
  re: number;
  im: number;
}

export const NIL: Complex = { re: 0, im: 0 };

export const add = (a: Complex, b: Complex): Complex => ({ re: a.re + b.re, im: a.im + b.im });
export const less = (a: Complex, b: Complex): Complex => ({ re: a.re - b.re, im: a.im - b.im });
export const by = (a: Complex, k: number): Complex => ({ re: a.re * k, im: a.im * k });
export const conjugate = ({ re, im }: Complex): Complex => ({ re, im: -im });
export const size = ({ re, im }: Complex): number => Math.sqrt(re * re + im * im);
export const total = (terms: Complex[]): Complex => terms.reduce(add, NIL);

export function product(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function quotient(a: Complex, b: Complex): Complex {
  return by(product(a, conjugate(b)), 1 / size(b) ** 2);
}

export function polar(magnitude: number, angleRad: number): Complex {
  return { re: magnitude * Math.cos(angleRad), im: magnitude * Math.sin(angleRad) };
}
