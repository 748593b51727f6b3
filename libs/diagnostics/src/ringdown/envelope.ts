import { fitAmplitudes } from './pole-fit.js';

const CYCLES_PER_PART = 1.2;
const PARTS = { least: 3, most: 4 };
/** From one part to the next, the slowest change must be at least this share of the fastest. */
const LEAST_EVENNESS = 0.65;
/** In a span of a few seconds, only this much growth is told apart from forcing that builds up. */
export const FAST_GROWTH_NEPERS = 1.5;

/**
 * The nepers a sample by which an oscillation decays, negative if it grows. Null unless it does so
 * at one rate throughout. That tells a mode from forcing, which builds up ever more slowly.
 */
export function steadyDecay(values: Float64Array, angleRad: number): number | null {
  const cycles = (angleRad * values.length) / (2 * Math.PI);
  const count = Math.min(PARTS.most, Math.floor(cycles / CYCLES_PER_PART));
  if (count < PARTS.least) return null;
  const length = Math.floor(values.length / count);
  const parts = Array.from({ length: count }, (_, n) =>
    values.subarray(n * length, (n + 1) * length),
  );
  let decay = 0;
  let rates: number[] = [];
  // The second pass allows for the change within each part.
  for (let pass = 0; pass < 2; pass++) {
    const { channels } = fitAmplitudes(parts, [{ decay, angleRad }]);
    const logs = channels.map(({ weights }) => Math.log(Math.hypot(...weights[0])));
    rates = logs.slice(1).map((log, n) => (logs[n] - log) / length);
    decay = rates.reduce((sum, rate) => sum + rate) / rates.length;
    if (!rates.every((rate) => rate / decay > 0)) return null;
  }
  // Across a sudden start, two rates can agree by chance.
  if (count < PARTS.most && -decay * values.length > FAST_GROWTH_NEPERS) return null;
  const sizes = rates.map(Math.abs);
  return Math.min(...sizes) >= LEAST_EVENNESS * Math.max(...sizes) ? decay : null;
}
