import type { Signal } from '../framework/method.js';
import { part } from '../framework/signals.js';
import type { Disturbance } from '../transients/disturbances.js';
import { type Ring, ringIn } from './modes.js';

/** The significance that a mode needs, with and without a disturbance to speak for it. */
export const SIGNIFICANCE = { prompted: 15, unprompted: 30 };
/** A PMU's filter smears an edge over about this long, and over two frames at least. */
const EDGE_SECONDS = 0.05;
/** What is more damped is gone in two swings. Prony can build any shape out of such terms. */
const MOST_DAMPING = 0.2;
/** Shorter spans suit fast modes under much drift. */
const SPAN_SHARES = [1, 1 / 3, 1 / 9];

/** What follows a disturbance once its edge has passed, up to the next one. */
export function aftermathOf({ run, index, nextIndex }: Disturbance, seconds: number): Signal {
  const from = index === 0 ? 0 : index + Math.max(2, Math.round(EDGE_SECONDS * run.rateHz));
  return part(run, from, Math.min(nextIndex - 1, from + Math.round(seconds * run.rateHz)));
}

/** The modes of the longest span after a disturbance that has any. */
export function ringAfter(
  disturbance: Disturbance,
  seconds: number,
  maxModes: number,
): Ring | null {
  const after = aftermathOf(disturbance, seconds);
  const least = disturbance.index === 0 ? SIGNIFICANCE.unprompted : SIGNIFICANCE.prompted;
  for (const share of SPAN_SHARES) {
    const ring = ringIn(part(after, 0, Math.round(share * after.values.length)), maxModes, least);
    if (!ring) continue;
    const modes = ring.modes.filter(({ dampingRatio }) => dampingRatio <= MOST_DAMPING);
    return modes[0] === ring.modes[0] ? { ...ring, modes } : null;
  }
  return null;
}
