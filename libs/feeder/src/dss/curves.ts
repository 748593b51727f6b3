import type { Curve } from '../interpolate.js';
import type { Reader } from './reader.js';
import type { Assignment } from './definition.js';
import { DssError, numberOf, numbersOf } from './syntax.js';

/** The XY curve that an assignment names; null for `none`. */
export function curveOf(reader: Reader, name: string, at: Assignment): Curve | null {
  if (name.toLowerCase() === 'none') return null;
  const definition = reader.entry('xycurve', name, at);
  return reader.shared(definition, () => {
    let [xs, ys]: number[][] = [[], []];
    let count = Infinity;
    reader.apply(definition, {
      npts: (text) => (count = numberOf(text)),
      xarray: (text) => (xs = numbersOf(text).slice(0, count)),
      yarray: (text) => (ys = numbersOf(text).slice(0, count)),
      points: (text) =>
        ([xs, ys] = [0, 1].map((side) => numbersOf(text).filter((_, n) => n % 2 === side))),
    });
    if (xs.length === 0 || xs.length !== ys.length) throw new DssError('needs as many x as y');
    if (xs.some((x, n) => x < xs[n - 1])) throw new DssError('its x must rise');
    return xs.map((x, n) => [x, ys[n]] as const);
  });
}
