/**
 * Forcing at a natural mode's frequency sits on that mode's peak, so the spectrum alone gives
 * little evidence of it. But its phasor holds still, far above the mode's own wandering.
 *
 * A rise alone is not enough. A lightly damped mode changes so slowly that a minute shows only one
 * or two of its levels, so it is often quiet at first and loud later. Its phasor then wanders in
 * proportion to how loud it is, which the phasor of forcing does not.
 */
import { type Complex, magnitude, multiply, polar, scale, subtract, sumOf } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { between, endOf } from '../framework/signals.js';
import { fitAmplitudes } from '../ringdown/pole-fit.js';
import { extentOf } from './extent.js';
import type { Line } from './lines.js';

const LEAST_HELD_SECONDS = 45;
const LEAST_EARLIER_SECONDS = 20;
/**
 * In power: the steady phasor over all else at its frequency, before it and beside it. A higher
 * limit loses forcing, and a lower one lets modes with 1 % damping pass.
 */
const LEAST_OVER_MODE = 25;
/** Phasors are measured over this many cycles. Fewer would let in the neighbouring modes. */
const BLOCK_CYCLES = 3;
const LEAST_BLOCKS = 2;

/** `history` ends with the window that has the line. */
export function hasRisenAndHeld(history: Signal, windowLength: number, line: Line): boolean {
  const { frequencyHz } = line;
  const recent = between(history, endOf(history) - (2 * windowLength) / history.rateHz, Infinity);
  const { startSeconds, endSeconds } = extentOf(recent, line, windowLength);
  if (endSeconds - startSeconds < LEAST_HELD_SECONDS) return false;
  // Forcing takes a few cycles to build up, so a block on each side of its start is left out.
  const blockSeconds = BLOCK_CYCLES / frequencyHz;
  const earlier = between(history, -Infinity, startSeconds - blockSeconds);
  if (endOf(earlier) - earlier.startSeconds < LEAST_EARLIER_SECONDS) return false;
  const before = phasorsOf(earlier, frequencyHz);
  const held = phasorsOf(between(history, startSeconds + blockSeconds, endSeconds), frequencyHz);
  if (Math.min(before.length, held.length) < LEAST_BLOCKS) return false;

  const steady = scale(sumOf(held), 1 / held.length);
  const rest = [...before, ...held.map((each) => subtract(each, steady))];
  const modePower = rest.reduce((sum, each) => sum + magnitude(each) ** 2, 0) / rest.length;
  return magnitude(steady) ** 2 >= LEAST_OVER_MODE * modePower;
}

/** Of blocks that overlap by half. A steady sinusoid of this frequency gives the same in all. */
function phasorsOf({ values, rateHz }: Signal, frequencyHz: number): Complex[] {
  const length = Math.round((BLOCK_CYCLES * rateHz) / frequencyHz);
  const starts: number[] = [];
  for (let start = values.length - length; start >= 0; start -= length >> 1) starts.push(start);
  const blocks = starts.map((start) => values.subarray(start, start + length));
  if (blocks.length === 0) return [];
  const angleRad = (2 * Math.PI * frequencyHz) / rateHz;
  return fitAmplitudes(blocks, [{ decay: 0, angleRad }]).channels.map(({ weights }, n) => {
    const [cosine, sine] = weights[0];
    return multiply([cosine, sine], polar(1, angleRad * starts[n]));
  });
}
