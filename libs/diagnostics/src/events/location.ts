import {
  add,
  angleOf,
  scale,
  type Complex,
  conjugate,
  subtract,
  ZERO,
  multiply,
  magnitude,
  sumOf,
} from '@sunkeel/signal';
import { type Flow, type Frame, positiveSequence } from './frames.js';
import type { PathBus } from './model.js';
import { PathModel } from './path-model.js';

/** A regulator's step, or noise, leaves much the same discrepancy at every bus. */
const MOST_DISCREPANCY_SHARE = 0.6;

export interface Location {
  /** Null where no bus explains what the PMUs saw. */
  section: string | null;
  /** In percent, at each bus of the path. */
  discrepancies: number[];
}

/** The source is where the changes of voltage, walked from each PMU, differ least. */
export function locate(stops: readonly PathBus[], upper: Frame[], lower: Frame[]): Location {
  const weights = weightsOf(upper.map(({ power }, n) => subtract(power, lower[n].power)));
  const phases = Math.min(upper[0].v.length, lower[0].v.length);
  // The upper voltage is the reference, so an off-nominal frequency does not rotate the phasors.
  const turns = upper
    .map(({ v }) => positiveSequence(v))
    .map((v) => scale(conjugate(v), 1 / magnitude(v)));
  const [before, after] = [-1, 1].map((side) => {
    const shares = weights.map((weight) => Math.max(0, side * weight));
    const whole = shares.reduce((sum, each) => sum + each);
    const factors = turns.map((turn, n) => scale(turn, shares[n] / whole));
    return [upper, lower].map((frames) => weightedMean(frames, factors, phases));
  });

  const path = new PathModel(stops, before[0], before[1]);
  const [gapBefore, gapAfter] = [before, after].map(([top, bottom]) => {
    const back = path.backward(bottom);
    return path.forward(top).voltages.map((v, n) => v.map((each, k) => subtract(each, back[n][k])));
  });
  const discrepancies = stops.map(({ baseVolts }, n) => {
    const volts = Math.hypot(
      ...gapAfter[n].map((each, k) => magnitude(subtract(each, gapBefore[n][k]))),
    );
    return (100 * volts) / Math.sqrt(phases) / baseVolts;
  });
  const least = Math.min(...discrepancies);
  const isOneSection = stops.every(({ section }) => section === stops[0].section);
  const standsOut =
    least < (isOneSection ? Infinity : MOST_DISCREPANCY_SHARE * Math.max(...discrepancies));
  return { section: standsOut ? stops[discrepancies.indexOf(least)].section : null, discrepancies };
}

/**
 * A signed weight for each frame: the power drawn between the PMUs, less its mean, projected on the
 * direction in which it varies most. The sign separates the frames before a step from those after,
 * or the crests of an inrush or a ring-down from its troughs.
 */
function weightsOf(taken: Complex[]): number[] {
  const mean = scale(sumOf(taken), 1 / taken.length);
  const swings = taken.map((each) => subtract(each, mean));
  const squared = sumOf(swings.map((each) => multiply(each, each)));
  const angleRad = angleOf(squared) / 2;
  return swings.map(([re, im]) => re * Math.cos(angleRad) + im * Math.sin(angleRad));
}

function weightedMean(frames: Frame[], factors: Complex[], phases: number): Flow {
  const [v, i] = (['v', 'i'] as const).map((key) => {
    const means = frames[0][key].map((_, k) =>
      frames.reduce((sum, frame, n) => add(sum, multiply(frame[key][k], factors[n])), ZERO),
    );
    return phases === 3 ? means : [positiveSequence(means)];
  });
  return { v, i };
}
