import { add, by, type Complex, conjugate, less, NIL, product, size, total } from './complex.js';
import { type Flow, type Frame, positiveSequence } from './frames.js';
import type { Stop } from './model.js';
import { Walk } from './walk.js';

/** A regulator's step, or noise, leaves much the same discrepancy at every bus. */
const MOST_DISCREPANCY_SHARE = 0.6;

export interface Location {
  /** Null where no bus explains what the PMUs saw. */
  section: string | null;
  /** In percent, at each stop. */
  discrepancies: number[];
}

/** The source is where the changes of voltage, walked from each PMU, differ least. */
export function locate(stops: readonly Stop[], upper: Frame[], lower: Frame[]): Location {
  const weights = weightsOf(upper.map(({ power }, n) => less(power, lower[n].power)));
  const phases = Math.min(upper[0].v.length, lower[0].v.length);
  // The upper voltage is the reference, so that the grid's frequency turns nothing.
  const turns = upper.map(({ v }) => positiveSequence(v)).map((v) => by(conjugate(v), 1 / size(v)));
  const [before, after] = [-1, 1].map((side) => {
    const shares = weights.map((weight) => Math.max(0, side * weight));
    const whole = shares.reduce((sum, each) => sum + each);
    const factors = turns.map((turn, n) => by(turn, shares[n] / whole));
    return [upper, lower].map((frames) => blended(frames, factors, phases));
  });

  const walk = new Walk(stops, before[0], before[1]);
  const [was, is] = [before, after].map(([top, bottom]) => {
    const back = walk.backward(bottom);
    return walk.forward(top).voltages.map((v, n) => v.map((each, k) => less(each, back[n][k])));
  });
  const discrepancies = stops.map(({ baseVolts }, n) => {
    const volts = Math.hypot(...is[n].map((each, k) => size(less(each, was[n][k]))));
    return (100 * volts) / Math.sqrt(phases) / baseVolts;
  });
  const least = Math.min(...discrepancies);
  const isOne = stops.every(({ section }) => section === stops[0].section);
  const stands = least < (isOne ? Infinity : MOST_DISCREPANCY_SHARE * Math.max(...discrepancies));
  return { section: stands ? stops[discrepancies.indexOf(least)].section : null, discrepancies };
}

/**
 * The course of the power taken between the PMUs, along its main direction and about its mean. For
 * a step it parts before from after; for an inrush or a ring, the crests from the troughs.
 */
function weightsOf(taken: Complex[]): number[] {
  const mean = by(total(taken), 1 / taken.length);
  const swings = taken.map((each) => less(each, mean));
  const squared = total(swings.map((each) => product(each, each)));
  const angleRad = Math.atan2(squared.im, squared.re) / 2;
  return swings.map(({ re, im }) => re * Math.cos(angleRad) + im * Math.sin(angleRad));
}

function blended(frames: Frame[], factors: Complex[], phases: number): Flow {
  const [v, i] = (['v', 'i'] as const).map((key) => {
    const means = frames[0][key].map((_, k) =>
      frames.reduce((sum, frame, n) => add(sum, product(frame[key][k], factors[n])), NIL),
    );
    return phases === 3 ? means : [positiveSequence(means)];
  });
  return { v, i };
}
