import type { Signal } from '../framework/method.js';
import { between, endOf, part, unbroken } from '../framework/signals.js';
import { type Line, type Settings, type Spectrum, spectrumOf } from './lines.js';
import { againstModes } from './natural-modes.js';
import { hasRisenAndHeld } from './resonance.js';

const BRIDGE_SECONDS = 2;
/** After a long gap or the start, a window may be this much shorter than its setting. */
export const LEAST_WINDOW_SHARE = 1 / 4;
const LEAST_SAMPLES = 24;
/** A line that has risen and held needs only this share of the evidence from the spectrum. */
const RESONANCE_SHARE = 1 / 3;
const LEAST_MEASURED_SHARE = 0.7;

/** One channel at one step. */
export interface Window {
  /** Back to the last long gap. It ends with the window. */
  history: Signal;
  signal: Signal;
  spectrum: Spectrum;
}

/** Null where the channel has too little unbroken signal up to the step's end. */
export function windowOf(channel: Signal, endSeconds: number, settings: Settings): Window | null {
  const history = unbroken(channel, BRIDGE_SECONDS).at(-1);
  if (!history || endOf(history) <= endSeconds - settings.strideSeconds) return null;
  const { length } = history.values;
  const wanted = Math.round(settings.windowSeconds * channel.rateHz);
  if (Math.min(length, wanted) < Math.max(LEAST_SAMPLES, LEAST_WINDOW_SHARE * wanted)) return null;
  const signal = part(history, Math.max(0, length - wanted), length);
  const { values } = between(channel, signal.startSeconds, endOf(signal));
  let measured = 0;
  for (let n = 0; n < values.length; n++) if (!Number.isNaN(values[n])) measured++;
  if (measured < LEAST_MEASURED_SHARE * values.length) return null;
  return { history, signal, spectrum: spectrumOf(signal, settings) };
}

/**
 * The ambient power under a line that no natural mode explains, or null where one may. As in
 * Agrawal 2019, equation 18, each of M harmonics needs an Mth of the evidence that a lone line
 * does.
 */
export function forcedLevel(
  { history, signal }: Window,
  line: Line,
  settings: Settings,
): number | null {
  if (line.families.length === 0) return null;
  const { naturalDampingRatio, falseAlarmProbability } = settings;
  const needed = -Math.log(falseAlarmProbability);
  const judge = (each: Line, enough: number): ReturnType<typeof againstModes> =>
    againstModes(history, signal.values.length, each, naturalDampingRatio, enough);
  const own = judge(line, needed);
  const passes = line.families.some((family) => {
    const share = needed / family.length;
    if (own.surprisal < share) return false;
    return (
      own.surprisal >= needed ||
      family.slice(1).every((each) => judge(each, share).surprisal >= share)
    );
  });
  if (passes) return own.level;
  const isResonance =
    own.surprisal >= RESONANCE_SHARE * needed &&
    hasRisenAndHeld(history, signal.values.length, line);
  return isResonance ? Math.min(own.level, line.power / needed) : null;
}
