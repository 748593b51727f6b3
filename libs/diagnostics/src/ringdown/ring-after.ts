import { maximum } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { part } from '../framework/signals.js';
import type { Disturbance } from '../transients/disturbances.js';
import { SAME_SECONDS } from '../transients/onsets.js';
import { type Ring, ringIn } from './modes.js';

/** The significance that a mode needs, with and without a disturbance to speak for it. */
export const SIGNIFICANCE = { prompted: 15, unprompted: 30 };
/** A PMU's filter smears an edge over about this long, and over two frames at least. */
const EDGE_SECONDS = 0.05;
const EDGE_FACTOR = 4;
const CALM_SECONDS = 0.5;
const LEAST_CALM_SAMPLES = 12;
/** What is more damped is gone in two swings. Prony can build any shape out of such terms. */
const MOST_DAMPING = 0.2;
/** A later span begins when a rough start has passed. A shorter suits a fast mode under drift. */
const SPANS = [
  { delaySeconds: 0, share: 1 },
  { delaySeconds: 0.5, share: 1 },
  { delaySeconds: 0, share: 1 / 3 },
  { delaySeconds: 0, share: 1 / 9 },
];

/** What follows a disturbance once its edges have passed, up to the next one. */
export function aftermathOf({ run, index, nextIndex }: Disturbance, seconds: number): Signal {
  const smear = Math.max(2, Math.round(EDGE_SECONDS * run.rateHz));
  const from = index === 0 ? 0 : Math.min(nextIndex - 1, lastEdge(run, index, smear) + smear);
  return part(run, from, Math.min(nextIndex - 1, from + Math.round(seconds * run.rateHz)));
}

/** A sag has a second edge where it ends: a jump far larger than any that soon follows it. */
function lastEdge({ values, rateHz }: Signal, index: number, smear: number): number {
  const calm = Math.max(LEAST_CALM_SAMPLES, Math.round(CALM_SECONDS * rateHz));
  const reach = Math.round(SAME_SECONDS * rateHz);
  const jumps = values
    .subarray(index, index + reach + smear + calm + 1)
    .map((value, n) => Math.abs(value - values[index + n - 1]));
  for (let n = jumps.length - smear - calm - 1; n > 0; n--) {
    if (jumps[n] > EDGE_FACTOR * maximum(jumps.subarray(n + smear, n + smear + calm)))
      return index + n;
  }
  return index;
}

/** The modes of the first span after a disturbance that has any. */
export function ringAfter(
  disturbance: Disturbance,
  seconds: number,
  maxModes: number,
): Ring | null {
  const after = aftermathOf(disturbance, seconds);
  const { length } = after.values;
  const isPrompted = disturbance.onset !== null;
  const least = isPrompted ? SIGNIFICANCE.prompted : SIGNIFICANCE.unprompted;
  for (const { delaySeconds, share } of isPrompted ? SPANS : SPANS.slice(0, 1)) {
    const from = Math.min(length, Math.round(delaySeconds * after.rateHz));
    const ring = ringIn(part(after, from, Math.round(share * length)), maxModes, least);
    if (!ring || ring.modes[0].dampingRatio > MOST_DAMPING) continue;
    return {
      ...ring,
      modes: ring.modes.filter(({ dampingRatio }) => dampingRatio <= MOST_DAMPING),
    };
  }
  return null;
}
