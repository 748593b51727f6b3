import { withoutSpikes } from '@sunkeel/signal';
import { between, endOf } from '../framework/signals.js';
import { fitAmplitudes } from '../ringdown/pole-fit.js';
import type { Line } from './lines.js';
import type { Window } from './window.js';

const PARTS = 6;
const LEAST_CYCLES_PER_PART = 1.5;
/** A fainter line's phase is too noisy. */
const LEAST_RATIO = 100;
const LEAST_SLIP_RAD = Math.PI / 2;
/** From each part to the next, the phase must slip by at least this share of the mean. */
const LEAST_EVENNESS = 0.35;

interface WindowLine {
  window: Window;
  line: Line;
}

/**
 * Whether a line near a multiple of the fundamental has a source of its own. A harmonic stays
 * locked to its fundamental's phase, even as that wanders. A second source slips steadily against
 * it.
 */
export function slipsAgainst(
  upper: WindowLine,
  fundamental: WindowLine,
  order: number,
  fromSeconds: number,
): boolean {
  const toSeconds = Math.min(endOf(upper.window.history), endOf(fundamental.window.history));
  const from = Math.max(
    fromSeconds,
    upper.window.history.startSeconds,
    fundamental.window.history.startSeconds,
  );
  const partSeconds = (toSeconds - from) / PARTS;
  const cycles = partSeconds * fundamental.line.frequencyHz;
  if (!(cycles >= LEAST_CYCLES_PER_PART) || upper.line.ratio < LEAST_RATIO) return false;

  const phasesOf = ({ window, line }: WindowLine, other: Line): number[] =>
    Array.from({ length: PARTS }, (_, n) => {
      const start = from + n * partSeconds;
      const { values, rateHz, startSeconds } = between(window.history, start, start + partSeconds);
      // The other line is fitted too, so that it does not leak into this one.
      const poles = [line, other].map(({ frequencyHz }) => ({
        decay: 0,
        angleRad: (2 * Math.PI * frequencyHz) / rateHz,
      }));
      const [cosine, sine] = fitAmplitudes([withoutSpikes(values)], poles).channels[0].weights[0];
      return Math.atan2(-sine, cosine) - 2 * Math.PI * line.frequencyHz * (startSeconds - start);
    });
  const [high, low] = [phasesOf(upper, fundamental.line), phasesOf(fundamental, upper.line)];
  const slips = high.slice(1).map((phase, n) => {
    const slip = phase - high[n] - order * (low[n + 1] - low[n]);
    return Math.atan2(Math.sin(slip), Math.cos(slip));
  });
  const total = slips.reduce((sum, slip) => sum + slip);
  const isEven = slips.every((slip) => (slip * slips.length) / total >= LEAST_EVENNESS);
  return isEven && Math.abs(total) >= LEAST_SLIP_RAD;
}
