import { add, type Complex, divide, magnitude, multiply, ONE } from '@sunkeel/signal';
import { type ComplexMatrix, inverse, square, withoutConductor } from '../flow/complex-matrix.js';
import { into, type Reader } from './reader.js';
import type { Definition } from './definition.js';
import { countOf, DssError, flagOf, metresOf, numberOf, positiveOf, wordsOf } from './syntax.js';

const MU = 4e-7 * Math.PI;
const EPSILON = 8.854e-12;
/** Of a solid round wire. */
const GMR_PER_RADIUS = 0.7788;
const AC_PER_DC = 1.02;

/** In ohms a metre, and metres. */
interface Wire {
  acOhms: number;
  dcOhms: number;
  gmr: number;
  /** For capacitance, where a bundle counts as thicker than its wires. */
  radius: number;
}

function wireOf(reader: Reader, definition: Definition): Wire {
  const given = { rdc: 0, rac: 0, gmrac: 0, radius: 0, diam: 0, capradius: 0 };
  const units = { runits: 0, gmrunits: 0, radunits: 0 };
  reader.apply(definition, {
    ...into(given, positiveOf),
    ...into(units, (text) => metresOf(text) ?? 0),
  });
  const acOhms = (given.rac || AC_PER_DC * given.rdc) / (units.runits || 1);
  const radiusMetres = units.radunits || units.gmrunits || 1;
  const radius = (given.radius || given.diam / 2) * radiusMetres;
  const gmr = given.gmrac * (units.gmrunits || units.radunits || 1) || GMR_PER_RADIUS * radius;
  if (!(acOhms * gmr > 0)) throw new DssError('the wire needs a resistance, and a radius or GMR');
  const dcOhms = given.rdc / (units.runits || 1) || acOhms / AC_PER_DC;
  const outer = given.capradius * radiusMetres || radius || gmr / GMR_PER_RADIUS;
  return { acOhms, dcOhms, gmr, radius: outer };
}

/** Beyond this size of their argument, OpenDSS takes the two Bessel functions as equal. */
const LARGEST_BESSEL_ARGUMENT = 35;
const FRACTION_TERMS = 60;

/** A solid round wire's resistance with the skin effect: the real part of Rdc·a·I0(a) / 2·I1(a). */
function skinResistance(dcOhms: number, frequencyHz: number): number {
  const size = Math.sqrt((frequencyHz * MU) / dcOhms);
  const a: Complex = [size, size];
  if (magnitude(a) > LARGEST_BESSEL_ARGUMENT) return (dcOhms * size) / 2;
  // The continued fraction a·I0/I1 = 2 + a²/(4 + a²/(6 + …)).
  let fraction = ONE;
  for (let n = FRACTION_TERMS; n >= 1; n--) {
    fraction = add([2 * n, 0], divide(multiply(a, a), fraction));
  }
  return (dcOhms * fraction[0]) / 2;
}

/** Ohms and nanofarads a metre of bare overhead wires, with Carson's or Deri's earth return. */
export function overheadConstants(
  reader: Reader,
  definition: Definition,
  earthModel: string,
  earthOhmMetres: number,
): { ohms: ComplexMatrix; nanofarads: number[][] } {
  const all: { wire?: Wire; x: number; h: number; unit?: number }[] = [];
  let [count, phases, active, unit, reduce] = [3, 3, 0, 0.3048, false];
  const conductor = (n = active): (typeof all)[number] => (all[n] ??= { x: 0, h: 0 });
  reader.apply(definition, {
    nconds: (text) => (count = countOf(text, 12)),
    nphases: (text) => (phases = countOf(text, 12)),
    cond: (text) => (conductor((active = countOf(text, count) - 1)).unit ??= unit),
    wire: (text, at) => (conductor().wire = wireOf(reader, reader.entry('wiredata', text, at))),
    wires: (text, at) =>
      wordsOf(text).map(
        (name, n) => (conductor(n).wire = wireOf(reader, reader.entry('wiredata', name, at))),
      ),
    x: (text) => (conductor().x = numberOf(text)),
    h: (text) => (conductor().h = positiveOf(text)),
    units: (text) => (conductor().unit = unit = metresOf(text) ?? 1),
    reduce: (text) => (reduce = flagOf(text)),
  });
  const wires = Array.from({ length: count }, (_, n) => {
    const { wire, x, h, unit: metres = 0.3048 } = conductor(n);
    if (!wire || h === 0) {
      throw new DssError(`conductor ${n + 1} of its geometry needs an overhead wire and a height`);
    }
    return { ...wire, x: x * metres, h: h * metres };
  });
  const omega = 2 * Math.PI * reader.frequencyHz;
  const perLog = (omega * MU) / (2 * Math.PI);
  const apart = (i: number, j: number, sign: number): number =>
    Math.hypot(wires[i].x - wires[j].x, wires[i].h + sign * wires[j].h);

  let ohms = square(count, (i, j): Complex => {
    const { acOhms, dcOhms, gmr } = wires[i];
    const near = i === j ? gmr : apart(i, j, -1);
    if (earthModel === 'carson') {
      const depth = 658.5 * Math.sqrt(earthOhmMetres / reader.frequencyHz);
      return [(i === j ? acOhms : 0) + (omega * MU) / 8, perLog * Math.log(depth / near)];
    }
    // Deri's model: the earth is a perfect conductor at a complex depth.
    const depth = Math.sqrt(earthOhmMetres / (2 * omega * MU));
    const down: Complex = [wires[i].h + wires[j].h + 2 * depth, -2 * depth];
    const far = add(multiply(down, down), [(wires[i].x - wires[j].x) ** 2, 0]);
    const ownOhms = i === j ? skinResistance(dcOhms, reader.frequencyHz) : 0;
    return [
      ownOhms - (perLog * Math.atan2(far[1], far[0])) / 2,
      perLog * Math.log(Math.sqrt(magnitude(far)) / near),
    ];
  });
  while (reduce && ohms.length > phases) ohms = withoutConductor(ohms, ohms.length - 1);
  const farads = inverse(
    square(count, (i, j): Complex => {
      const near = i === j ? wires[i].radius : apart(i, j, -1);
      return [Math.log(apart(i, j, 1) / near) / (2 * Math.PI * EPSILON), 0];
    }),
  );
  return { ohms, nanofarads: square(ohms.length, (i, j) => 1e9 * farads[i][j][0]) };
}

export function earthModelOf(text: string): string {
  if (/^[cd]/i.test(text)) return /^c/i.test(text) ? 'carson' : 'deri';
  throw new DssError('only Carson and Deri are supported');
}
