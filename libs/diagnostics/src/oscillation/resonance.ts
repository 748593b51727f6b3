/**
 * Forcing at a natural mode's frequency sits on that mode's peak, so the spectrum alone gives
 * little evidence of it. But it holds steady, far above what the mode reached before.
 */
import type { Signal } from '../framework/method.js';
import { between, endOf } from '../framework/signals.js';
import { fitAmplitudes } from '../ringdown/pole-fit.js';
import { extentOf } from './extent.js';
import type { Line } from './lines.js';

const LEAST_HELD_SECONDS = 45;
const LEAST_EARLIER_SECONDS = 20;
/** In power. A mode that noise drives is this far over its mean for one moment in 400,000. */
const LEAST_RISE = 13;
/** The earlier amplitude is measured this many cycles at a time. */
const BLOCK_CYCLES = 3;

/** `history` ends with the window that has the line. */
export function hasRisenAndHeld(history: Signal, windowLength: number, line: Line): boolean {
  const { rateHz } = history;
  const recent = between(history, endOf(history) - (2 * windowLength) / rateHz, Infinity);
  const { startSeconds, endSeconds, amplitude } = extentOf(recent, line, windowLength);
  if (endSeconds - startSeconds < LEAST_HELD_SECONDS) return false;
  // Forcing takes a few cycles to build up, which are left out.
  const { values } = between(
    history,
    -Infinity,
    startSeconds - BLOCK_CYCLES / 2 / line.frequencyHz,
  );
  const block = Math.round((BLOCK_CYCLES * rateHz) / line.frequencyHz);
  if (values.length < Math.max(LEAST_EARLIER_SECONDS * rateHz, 2 * block)) return false;
  const blocks: Float64Array[] = [];
  for (let end = values.length; end >= block; end -= block >> 1) {
    blocks.push(values.subarray(end - block, end));
  }
  const pole = { decay: 0, angleRad: (2 * Math.PI * line.frequencyHz) / rateHz };
  const powers = fitAmplitudes(blocks, [pole]).channels.map(
    ({ weights: [[a, b]] }) => a * a + b * b,
  );
  return amplitude ** 2 * powers.length >= LEAST_RISE * powers.reduce((sum, each) => sum + each);
}
