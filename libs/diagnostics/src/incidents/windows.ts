import type { MethodSettings } from '@sunkeel/contracts';
import { median } from '@sunkeel/signal';
import { centresAround, kernelStates, lifted } from './dictionary.js';
import { estimateOperator, type Operator } from './koopman.js';
import { type Pattern, patternOf } from './patterns.js';
import { partOf, type Place, RATE_HZ, relativeAngles } from './places.js';

export type Settings = MethodSettings<'incidents'>;

/**
 * Three PMUs, as in Aguiar and others. A site with fewer repeats them, so one threshold suits all.
 */
export const PATTERN_PLACES = 3;
/** How far the centres lie from the first window's state. */
const SPREAD = 3;

/** Each place's voltage, then each one's angle, in the first window. */
export type Levels = number[];

function streamsOf(places: readonly Place[]): Float64Array[] {
  const three = Array.from({ length: PATTERN_PLACES }, (_, n) => places[n % places.length]);
  return [...three.map(({ voltage }) => voltage), ...relativeAngles(three)];
}

export function levelsOf(places: readonly Place[]): Levels {
  return streamsOf(places).map(median);
}

/** K of one window. It uses the first window's levels, since its own would hide the change. */
export function operatorOf(
  places: readonly Place[],
  levels: Levels,
  previous: Operator | null,
  settings: Settings,
): Operator {
  const turn = 2 * Math.PI;
  const percents = streamsOf(places).map((stream, n) =>
    stream.map((value) => {
      const change = value - levels[n];
      if (n < PATTERN_PLACES) return (100 * change) / levels[n] || 0;
      return 100 * (change - turn * Math.round(change / turn));
    }),
  );
  const states = kernelStates(percents, settings.kernelPercent ** 2);
  // At their levels all streams are 0, so every kernel is 1.
  const centres = centresAround(Array(states.width).fill(1), settings.functions, SPREAD);
  return estimateOperator(lifted(states, centres), settings, previous);
}

/**
 * The patterns of the newest window, and of the one that ended two strides before it. Unlike the
 * paper, this takes the levels afresh each time: the day's drift would saturate the kernel.
 */
export function patternsAround(
  places: readonly Place[],
  settings: Settings,
): { before: Pattern; after: Pattern } {
  const { length } = places[0].voltage;
  const windowTo = (end: number): Place[] =>
    places.map((place) => partOf(place, Math.max(0, end - settings.windowSeconds * RATE_HZ), end));
  const first = windowTo(length - 2 * settings.strideSeconds * RATE_HZ);
  const levels = levelsOf(first);
  const before = operatorOf(first, levels, null, settings);
  const after = operatorOf(windowTo(length), levels, before, settings);
  return { before: patternOf(before), after: patternOf(after) };
}
