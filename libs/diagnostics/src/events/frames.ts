import type { Signal } from '../framework/method.js';
import { by, type Complex, conjugate, polar, product, total } from './complex.js';
import { type Grid, valuesOn } from './grid.js';
import type { Phasor, Pmu } from './pmus.js';

const RAD_PER_DEGREE = Math.PI / 180;
const THIRD_TURNS = [0, 1, 2].map((k) => polar(1, (2 * Math.PI * k) / 3));
const PREFIXES: Record<string, number> = { k: 1e3, M: 1e6, m: 1e-3 };

/** Volts and amperes: three phases, or their positive sequence. */
export interface Flow {
  v: Complex[];
  i: Complex[];
}

/** One PMU at one time. */
export interface Frame extends Flow {
  /** kW and kvar. */
  power: Complex;
}

/** Null where a value is missing. */
export function framesOf(pmu: Pmu, grid: Grid): (Frame | null)[] {
  const reader = ({ magnitude, angle }: Phasor<Signal>): ((n: number) => Complex) => {
    const scale = PREFIXES[magnitude.unit?.slice(0, -1) ?? ''] ?? 1;
    const [sizes, angles] = [valuesOn(grid, magnitude), valuesOn(grid, angle!)];
    return (n) => polar(scale * sizes[n], RAD_PER_DEGREE * angles[n]);
  };
  const [voltages, currents] = [pmu.voltages.map(reader), pmu.currents.map(reader)];
  const [p, q] = [pmu.p, pmu.q].map((signal) => signal && valuesOn(grid, signal));
  return Array.from({ length: grid.length }, (_, n) => {
    const [v, i] = [voltages.map((at) => at(n)), currents.map((at) => at(n))];
    const summed = by(total(v.map((each, k) => product(each, conjugate(i[k])))), 3e-3 / v.length);
    const power = p && q ? { re: p[n], im: q[n] } : summed;
    return Number.isFinite(summed.re + power.re + power.im) ? { v, i, power } : null;
  });
}

export function positiveSequence(phases: Complex[]): Complex {
  return by(total(phases.map((each, k) => product(each, THIRD_TURNS[k]))), 1 / phases.length);
}
