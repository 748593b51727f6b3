import {
  add,
  scale,
  type Complex,
  conjugate,
  subtract,
  multiply,
  divide,
  magnitude,
  sumOf,
} from '@sunkeel/signal';
import type { Flow } from './frames.js';
import type { PathBus } from './model.js';

const FITTING_ROUNDS = 4;

/**
 * A bus of the path and its branch, for three phases or for their positive sequence, in VA and
 * ohms.
 */
interface Segment {
  baseVolts: number;
  power: Complex[];
  slope: Complex[];
  ohms: Complex[][];
  ratio: Complex[];
}

/** The path, with its loads and taps fitted to what the two PMUs measured at one time. */
export class PathModel {
  private readonly segments: Segment[];

  constructor(stops: readonly PathBus[], upper: Flow, lower: Flow) {
    const segments = (this.segments = stops.map((stop) => segmentOf(stop, upper.v.length)));
    const tapped = segments[stops.findLastIndex(({ ratio }) => ratio !== null)] as
      Segment | undefined;
    const weights = segments.map(({ power }) => magnitude(sumOf(power)) + 1);
    const whole = weights.reduce((sum, each) => sum + each);
    for (let round = 0; round < FITTING_ROUNDS; round++) {
      const { end } = this.forward(upper);
      for (const k of upper.v.keys()) {
        const surplus = subtract(powerOf(end, k), powerOf(lower, k));
        for (const [n, { power }] of segments.entries()) {
          power[k] = add(power[k], scale(surplus, weights[n] / whole));
        }
        if (tapped) tapped.ratio[k] = multiply(tapped.ratio[k], divide(lower.v[k], end.v[k]));
      }
    }
  }

  /**
   * Each bus's voltages and the flow at the lower end, as they would be with no event on the path.
   */
  forward({ v, i }: Flow): { voltages: Complex[][]; end: Flow } {
    const voltages = this.segments.map((segment) => {
      const here = v;
      i = i.map((each, k) =>
        divide(subtract(each, drawn(segment, here, k)), conjugate(segment.ratio[k])),
      );
      v = here.map((each, k) => subtract(multiply(each, segment.ratio[k]), drop(segment, i, k)));
      return here;
    });
    return { voltages, end: { v, i } };
  }

  /** The same voltages, from the lower PMU. */
  backward({ v, i }: Flow): Complex[][] {
    const voltages = this.segments.toReversed().map((segment) => {
      v = v.map((each, k) => divide(add(each, drop(segment, i, k)), segment.ratio[k]));
      i = i.map((each, k) =>
        add(multiply(each, conjugate(segment.ratio[k])), drawn(segment, v, k)),
      );
      return v;
    });
    return voltages.reverse();
  }
}

const powerOf = ({ v, i }: Flow, k: number): Complex => multiply(v[k], conjugate(i[k]));

function drawn({ power, slope, baseVolts }: Segment, v: Complex[], k: number): Complex {
  return conjugate(divide(add(power[k], scale(slope[k], magnitude(v[k]) / baseVolts - 1)), v[k]));
}

function drop({ ohms }: Segment, i: Complex[], k: number): Complex {
  return sumOf(ohms[k].map((each, j) => multiply(each, i[j])));
}

function segmentOf(stop: PathBus, phases: number): Segment {
  const zip = (re: number[], im: number[], factor = 1): Complex[] =>
    re.map((each, k) => scale([each, im[k]], factor));
  const reduced = (each: Complex[]): Complex[] =>
    phases === 3 ? each : [scale(sumOf(each), 1 / 3)];
  const ohms = stop.resistance.map((row, k) => zip(row, stop.reactance[k]));
  const self = sumOf(ohms.map((row, k) => row[k]));
  const mutual = subtract(sumOf(ohms.flat()), self);
  return {
    baseVolts: stop.baseVolts,
    power: reduced(zip(stop.kw, stop.kvar, 1000)),
    slope: reduced(zip(stop.kwSlope, stop.kvarSlope, 1000)),
    ohms: phases === 3 ? ohms : [[subtract(scale(self, 1 / 3), scale(mutual, 1 / 6))]],
    ratio: reduced((stop.ratio ?? [1, 1, 1]).map((ratio): Complex => [ratio, 0])),
  };
}
