/** Finds and measures the slow swing of frequency that follows a loss of generation or load. */
import type { FrequencyExcursion } from '@sunkeel/contracts';
import { maximum, mean, median } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { between, endOf } from '../framework/signals.js';
import { unitFactor } from '../framework/terminals.js';

/**
 * An event is followed for this long. Governors have acted by then, and secondary control has not.
 */
export const SETTLE_SECONDS = 60;
/**
 * The frequency must move this far within so many seconds, and stay past half of that for so many.
 */
export const DEPARTURE = { leastHz: 0.03, seconds: 15, heldSeconds: 3 };
export const AMBIENT_SECONDS = 30;
const LEVEL_SECONDS = 3;
const SETTLED_SECONDS = 10;
/**
 * A signal that ends sooner must last this long, and at its end move by under this share of its
 * swing.
 */
const SETTLED_EARLY = { seconds: 25, share: 0.1 };
/** Medians over this long remove the spike that a jump of phase puts into a PMU's frequency. */
const SMOOTH_SECONDS = 0.3;
const STEP_SECONDS = 0.1;
const RATE_SECONDS = { least: 0.2, most: 1 };

/**
 * When the first event starts that departs from a level between the two times, or null. It must
 * move `overAmbient` times as far as the frequency ranged before.
 */
export function excursionStart(
  run: Signal,
  fromSeconds: number,
  toSeconds: number,
  overAmbient: number,
): number | null {
  const first = Math.ceil(Math.max(run.startSeconds, fromSeconds - AMBIENT_SECONDS));
  const levels = mediansOf(run, first + 0.5, toSeconds + DEPARTURE.seconds, 1, 1);
  for (let n = Math.max(LEVEL_SECONDS, Math.ceil(fromSeconds - first)); n < levels.length; n++) {
    if (first + n > toSeconds) break;
    const level = median(levels.subarray(n - LEVEL_SECONDS, n));
    const earlier = levels.subarray(Math.max(0, n - AMBIENT_SECONDS), n);
    const range = Math.max(...earlier) - Math.min(...earlier);
    const changes = levels.subarray(n, n + DEPARTURE.seconds).map((each) => each - level);
    const size = furthest(changes);
    if (!(Math.abs(size) >= Math.max(DEPARTURE.leastHz, overAmbient * range))) continue;
    const shares = changes.map((change) => change / size);
    const half = shares.findIndex((share) => share >= 0.5);
    const held = shares
      .subarray(half, half + DEPARTURE.heldSeconds)
      .filter((share) => share >= 0.5);
    // An oscillation comes straight back, and swings as far the other way.
    if (held.length < DEPARTURE.heldSeconds || shares.some((share) => share < -0.5)) continue;
    return cornerBetween(run, first + n - LEVEL_SECONDS, first + n + half + 1, level, size);
  }
  return null;
}

/** Of the signal from the event's start, as far as it goes up to SETTLE_SECONDS. */
export function excursionOf(run: Signal, startSeconds: number): FrequencyExcursion {
  const end = Math.min(endOf(run), startSeconds + SETTLE_SECONDS);
  const before = between(run, startSeconds - LEVEL_SECONDS, startSeconds);
  const beforeHz = unitFactor(run) * median(before.values);
  const changes = mediansOf(run, startSeconds, end, STEP_SECONDS, SMOOTH_SECONDS).map(
    (value) => value - beforeHz,
  );
  const size = furthest(changes);
  // The rate is the steepest over a second, or over less where the whole swing is quicker.
  const riseSeconds = STEP_SECONDS * changes.findIndex((change) => change / size >= 0.9);
  const rateSeconds = Math.min(RATE_SECONDS.most, Math.max(RATE_SECONDS.least, riseSeconds / 2));
  const steps = Math.round(rateSeconds / STEP_SECONDS);
  const rises = changes.subarray(steps).map((change, n) => Math.sign(size) * (change - changes[n]));
  const last = changes.subarray(-SETTLED_SECONDS / STEP_SECONDS);
  const isFlat = Math.max(...last) - Math.min(...last) < SETTLED_EARLY.share * Math.abs(size);
  const hasSettled =
    end >= startSeconds + SETTLE_SECONDS || (isFlat && end >= startSeconds + SETTLED_EARLY.seconds);
  return {
    beforeHz,
    nadirHz: beforeHz + size,
    nadirSeconds: STEP_SECONDS * changes.indexOf(size),
    rocofHzPerSecond: (Math.sign(size) * maximum(rises)) / (steps * STEP_SECONDS),
    settledHz: hasSettled ? beforeHz + mean(last) : null,
  };
}

/** The corner of the level line and the straight departure from it that fit the first half best. */
function cornerBetween(run: Signal, from: number, to: number, level: number, size: number): number {
  const all = mediansOf(run, from, to, STEP_SECONDS, SMOOTH_SECONDS).map((x) => (x - level) / size);
  const shares = all.subarray(0, all.findLastIndex((share) => share < 0.5) + 2);
  let best = { corner: 0, explained: 0 };
  for (let corner = 0; corner < shares.length - 1; corner++) {
    let [moment, norm] = [0, 0];
    for (let n = corner; n < shares.length; n++) {
      moment += (n - corner) * shares[n];
      norm += (n - corner) ** 2;
    }
    if (moment / Math.sqrt(norm) > best.explained)
      best = { corner, explained: moment / Math.sqrt(norm) };
  }
  return from + STEP_SECONDS * best.corner;
}

/** In hertz, every `step` seconds, each of the `width` seconds around its time. */
function mediansOf(
  run: Signal,
  from: number,
  to: number,
  step: number,
  width: number,
): Float64Array {
  const reach = Math.max(width, 1.01 / run.rateHz) / 2;
  const length = Math.max(0, Math.floor((Math.min(to, endOf(run) - reach) - from) / step) + 1);
  const factor = unitFactor(run);
  return Float64Array.from({ length }, (_, n) => {
    const seconds = from + n * step;
    return factor * median(between(run, seconds - reach, seconds + reach).values);
  });
}

function furthest(changes: Float64Array): number {
  return changes.reduce((most, each) => (Math.abs(each) > Math.abs(most) ? each : most), 0);
}
