import {
  add,
  by,
  type Complex,
  conjugate,
  less,
  NIL,
  product,
  quotient,
  size,
  total,
} from './complex.js';
import type { Flow } from './frames.js';
import type { Stop } from './model.js';

const FITTING_ROUNDS = 4;

/** A stop for three phases or for their positive sequence, in VA and ohms. */
interface Leg {
  baseVolts: number;
  power: Complex[];
  slope: Complex[];
  ohms: Complex[][];
  ratio: Complex[];
}

/** The path, with its loads and taps fitted to what the two PMUs measured at one time. */
export class Walk {
  private readonly legs: Leg[];

  constructor(stops: readonly Stop[], upper: Flow, lower: Flow) {
    const legs = (this.legs = stops.map((stop) => legOf(stop, upper.v.length)));
    const tapped = legs[stops.findLastIndex(({ ratio }) => ratio !== null)] as Leg | undefined;
    const weights = legs.map(({ power }) => size(total(power)) + 1);
    const whole = weights.reduce((sum, each) => sum + each);
    for (let round = 0; round < FITTING_ROUNDS; round++) {
      const { end } = this.forward(upper);
      for (const k of upper.v.keys()) {
        const surplus = less(powerOf(end, k), powerOf(lower, k));
        for (const [n, { power }] of legs.entries()) {
          power[k] = add(power[k], by(surplus, weights[n] / whole));
        }
        if (tapped) tapped.ratio[k] = product(tapped.ratio[k], quotient(lower.v[k], end.v[k]));
      }
    }
  }

  /** Each stop's voltages, and what arrives, were there no event on the way from the upper PMU. */
  forward({ v, i }: Flow): { voltages: Complex[][]; end: Flow } {
    const voltages = this.legs.map((leg) => {
      const here = v;
      i = i.map((each, k) => quotient(less(each, drawn(leg, here, k)), conjugate(leg.ratio[k])));
      v = here.map((each, k) => less(product(each, leg.ratio[k]), drop(leg, i, k)));
      return here;
    });
    return { voltages, end: { v, i } };
  }

  /** The same voltages, from the lower PMU. */
  backward({ v, i }: Flow): Complex[][] {
    const voltages = this.legs.toReversed().map((leg) => {
      v = v.map((each, k) => quotient(add(each, drop(leg, i, k)), leg.ratio[k]));
      i = i.map((each, k) => add(product(each, conjugate(leg.ratio[k])), drawn(leg, v, k)));
      return v;
    });
    return voltages.reverse();
  }
}

const powerOf = ({ v, i }: Flow, k: number): Complex => product(v[k], conjugate(i[k]));

function drawn({ power, slope, baseVolts }: Leg, v: Complex[], k: number): Complex {
  return conjugate(quotient(add(power[k], by(slope[k], size(v[k]) / baseVolts - 1)), v[k]));
}

function drop({ ohms }: Leg, i: Complex[], k: number): Complex {
  return total(ohms[k].map((each, j) => product(each, i[j])));
}

function legOf(stop: Stop, phases: number): Leg {
  const zip = (re: number[], im: number[], scale = 1): Complex[] =>
    re.map((each, k) => by({ re: each, im: im[k] }, scale));
  const reduced = (each: Complex[]): Complex[] => (phases === 3 ? each : [by(total(each), 1 / 3)]);
  const ohms = stop.resistance.map((row, k) => zip(row, stop.reactance[k]));
  const self = total(ohms.map((row, k) => row[k]));
  const mutual = less(total(ohms.flat()), self);
  return {
    baseVolts: stop.baseVolts,
    power: reduced(zip(stop.kw, stop.kvar, 1000)),
    slope: reduced(zip(stop.kwSlope, stop.kvarSlope, 1000)),
    ohms: phases === 3 ? ohms : [[less(by(self, 1 / 3), by(mutual, 1 / 6))]],
    ratio: reduced((stop.ratio ?? [1, 1, 1]).map((re) => ({ ...NIL, re }))),
  };
}
