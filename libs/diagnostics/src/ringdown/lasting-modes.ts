/**
 * A mode can lose its damping with no disturbance to mark the moment, so each step looks for one.
 */
import { detrended, periodogram, powerOfTwo, taper } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { between, endOf, sampledLike } from '../framework/signals.js';
import { FAST_GROWTH_NEPERS, steadyDecay } from './envelope.js';
import { type Mode, modesIn, SIGNIFICANCE } from './modes.js';

/** The long span begins this much earlier than the fit of the newest disturbance could. */
const EXTRA_SECONDS = 20;
const LEAST_CYCLES = 4;
/** Of the span, this share must have signal. */
const LEAST_COVERED = 0.7;
/** The change of amplitude that the long span needs. The short ones are for fast growth. */
const LEAST_NEPERS = 0.3;

/**
 * Modes that grow, or decay slowly, through the latest signal. `judged` is the time whose
 * disturbances fall to this step. Every span starts before its end, so a mode that a disturbance
 * set off has been reported with that disturbance already.
 */
export function lastingModes(
  runs: readonly Signal[],
  judged: { fromSeconds: number; toSeconds: number },
  { endSeconds, fitSeconds }: { endSeconds: number; fitSeconds: number },
  mostModes: number,
): Mode[] {
  const spans = [{ to: endSeconds, seconds: fitSeconds + EXTRA_SECONDS, isLong: true }];
  const from = Math.max(judged.fromSeconds, endSeconds - fitSeconds - EXTRA_SECONDS);
  for (const seconds of [fitSeconds, fitSeconds / 2]) {
    for (let to = judged.toSeconds; to > from; to -= seconds / 2) {
      spans.push({ to, seconds, isLong: false });
    }
  }
  for (const { to, seconds, isLong } of spans) {
    const parts = runs
      .map((run) => between(run, to - seconds, to))
      .filter((span) => endOf(span) - span.startSeconds >= LEAST_COVERED * seconds);
    const changing = parts.filter(({ values }) => {
      const nepers = nepersOfMainPeak(values);
      return isLong ? Math.abs(nepers) >= LEAST_NEPERS : nepers <= -FAST_GROWTH_NEPERS;
    });
    if (changing.length === 0) continue;
    const aligned = (signals: Signal[]): Signal[] =>
      signals.flatMap((signal) => sampledLike(signal, changing[0]) ?? []);
    const leading = aligned(changing);
    const all = [...leading, ...aligned(parts.filter((span) => !changing.includes(span)))];
    const options = { mostModes, leastSignificance: SIGNIFICANCE.alone, leading: leading.length };
    const modes = modesIn(all, options).filter(
      ({ dampingRatio, isLasting }) => dampingRatio < 0 || (isLong && isLasting),
    );
    if (modes.length > 0) return modes;
  }
  return [];
}

/**
 * How far the strongest oscillation falls through the values, or 0 if it does not do so steadily.
 */
function nepersOfMainPeak(values: Float64Array): number {
  const { length } = values;
  const size = powerOfTwo(2 * length);
  const rest = detrended(values);
  const power = periodogram(rest, size, taper(length, 0.5));
  let peak = Math.ceil((LEAST_CYCLES * size) / length);
  for (let k = peak; k < power.length - 1; k++) if (power[k] > power[peak]) peak = k;
  return length * (steadyDecay(rest, (2 * Math.PI * peak) / size) ?? 0);
}
