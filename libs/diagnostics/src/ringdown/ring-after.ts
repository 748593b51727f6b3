import { maximum } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { between, endOf, part, sampledLike } from '../framework/signals.js';
import type { Disturbance } from '../transients/disturbances.js';
import { SAME_SECONDS } from '../transients/onsets.js';
import { FAST_GROWTH_NEPERS } from './envelope.js';
import { decayRate } from './instability.js';
import { type Mode, modesIn, SIGNIFICANCE, type Span } from './modes.js';

/** A PMU's filter smears an edge over about this long, and over two frames at least. */
const EDGE_SECONDS = 0.05;
const EDGE_FACTOR = 4;
const CALM_SECONDS = 0.5;
const LEAST_CALM_SAMPLES = 12;
const BEFORE_SECONDS = 20;
/**
 * A later span skips a first swing that is not linear. A shorter one suits a fast mode under drift.
 */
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

/**
 * The modes of the first span after a disturbance that has any. `group` is the disturbance in each
 * channel that shows it, clearest first. The `others` only add to the modes' shapes.
 */
export function modesAfter(
  group: readonly Disturbance[],
  seconds: number,
  mostModes: number,
  others: readonly Signal[] = [],
): Mode[] {
  const [{ run, onset }] = group;
  const aftermaths = group.map((each) => aftermathOf(each, seconds));
  // Most channels decide, so that one with a spike or a late edge does not shorten the fit.
  const from = middleOf(aftermaths.map(({ startSeconds }) => startSeconds));
  const to = middleOf(aftermaths.map(endOf));
  const whole = group.filter((_, n) => endOf(aftermaths[n]) > to - SAME_SECONDS);
  const runs = whole.map((each) => each.run);
  const reference = runs.find((each) => endOf(each) >= to) ?? run;
  const times = between(reference, from, to);
  const onsetSeconds = Math.min(...group.map((each) => each.seconds));
  const earlier = between(reference, onsetSeconds - BEFORE_SECONDS, onsetSeconds - EDGE_SECONDS);
  const spanOf = (signal: Signal): Span[] => {
    const span = sampledLike(signal, times);
    const before = onset && sampledLike(signal, earlier);
    return span ? [{ ...span, before: before?.values }] : [];
  };
  const leading = runs.flatMap(spanOf);
  const rest = others.filter(({ name }) => !runs.some((each) => each.name === name));
  const spans = [...leading, ...rest.flatMap(spanOf)];

  const { length } = times.values;
  const leastSignificance = onset ? SIGNIFICANCE.afterOnset : SIGNIFICANCE.alone;
  for (const { delaySeconds, share } of onset ? SPANS : SPANS.slice(0, 1)) {
    const first = Math.min(length, Math.round(delaySeconds * times.rateHz));
    const parts = spans.map((span) => part(span, first, Math.round(share * length)));
    const growsFast = (mode: Mode): boolean =>
      (-decayRate(mode) * share * length) / times.rateHz >= FAST_GROWTH_NEPERS;
    const modes = modesIn(parts, { mostModes, leastSignificance, leading: leading.length })
      // A slow change would have shown in the whole span.
      .filter((mode) => share === 1 || !mode.isLasting || growsFast(mode));
    if (modes.length > 0) return modes;
  }
  return [];
}

function middleOf(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
