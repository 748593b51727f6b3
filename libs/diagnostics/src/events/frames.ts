import type { Signal } from '../framework/method.js';
import { unitFactor } from '../framework/terminals.js';
import { scale, type Complex, conjugate, polar, multiply, sumOf } from '@sunkeel/signal';
import { type SampleTimes, valuesAt } from './sample-times.js';
import type { Phasor, Pmu } from './pmus.js';

const RAD_PER_DEGREE = Math.PI / 180;
const THIRD_TURNS = [0, 1, 2].map((k) => polar(1, (2 * Math.PI * k) / 3));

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
export function framesOf(pmu: Pmu, times: SampleTimes): (Frame | null)[] {
  const reader = ({ magnitude, angle }: Phasor<Signal>): ((n: number) => Complex) => {
    const factor = unitFactor(magnitude);
    const [sizes, angles] = [valuesAt(times, magnitude), valuesAt(times, angle!)];
    return (n) => polar(factor * sizes[n], RAD_PER_DEGREE * angles[n]);
  };
  const [voltages, currents] = [pmu.voltages.map(reader), pmu.currents.map(reader)];
  const [p, q] = [pmu.p, pmu.q].map((signal) => signal && valuesAt(times, signal));
  return Array.from({ length: times.length }, (_, n) => {
    const [v, i] = [voltages.map((at) => at(n)), currents.map((at) => at(n))];
    const summed = scale(
      sumOf(v.map((each, k) => multiply(each, conjugate(i[k])))),
      3e-3 / v.length,
    );
    const power: Complex = p && q ? [p[n], q[n]] : summed;
    return Number.isFinite(summed[0] + power[0] + power[1]) ? { v, i, power } : null;
  });
}

export function positiveSequence(phases: Complex[]): Complex {
  return scale(sumOf(phases.map((each, k) => multiply(each, THIRD_TURNS[k]))), 1 / phases.length);
}
