import type { MethodSettings } from '@sunkeel/contracts';
import { detrended, periodogram, powerOfTwo, taper } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { surprisal } from '../framework/surprisal.js';
import { type Band, detectHarmonics, scaledThreshold } from './harmonic-detector.js';
import { type Ambient, smoothAmbient } from './smooth-ambient.js';

export type Settings = MethodSettings<'oscillation'>;

/** With this much, the fifth harmonic lies at most 0.6 plain bins off its multiple. */
const PADDING = 4;
export const LEAST_CYCLES = 4;
export const HIGHEST_SHARE_OF_RATE = 0.48;
/** In plain bins: how far a peak may be from the bin that passed, and how far a line leaks. */
const PEAK_REACH = 0.7;
const LEAK_REACH = 10;
/** A peak this far under the strongest is its distortion or its rounding. */
const DYNAMIC_RANGE = 1e-6;

export interface Line {
  frequencyHz: number;
  power: number;
  /** Power over the ambient power. */
  ratio: number;
  /** The combinations that passed with it as their fundamental, by their lines. */
  families: Line[][];
}

export interface Spectrum {
  binHz: number;
  band: Band;
  power: Float64Array;
  ambient: Ambient;
  lines: Line[];
}

/** The lines that stand out from the smooth part of one window's spectrum. */
export function spectrumOf({ values, rateHz }: Signal, settings: Settings): Spectrum {
  const size = powerOfTwo(PADDING * values.length);
  const padding = size / values.length;
  const binHz = rateHz / size;
  const band = {
    firstBin: Math.ceil(Math.max(settings.minHz / binHz, LEAST_CYCLES * padding)),
    lastBin: Math.floor(
      Math.min((settings.maxHz ?? Infinity) / binHz, HIGHEST_SHARE_OF_RATE * size),
    ),
  };
  // Agrawal 2019, equation 3
  const power = periodogram(detrended(values), size, taper(values.length, 1));
  const ambient = smoothAmbient(power, padding);
  const scaled = new Float64Array(power.length);
  for (let k = band.firstBin; k <= band.lastBin; k++) {
    const ratio = power[k] / ambient.level[k];
    // Small ratios skip the logarithm, which would hardly change them.
    // Agrawal 2019, equation 5
    scaled[k] = 2 * (ratio > 2 ? surprisal(ratio, ambient.samples[k]) : ratio);
  }

  const { combinations, falseAlarmProbability } = settings;
  const alone = scaledThreshold([1], band, falseAlarmProbability);
  const detections = detectHarmonics(scaled, band, combinations, falseAlarmProbability);
  const families = new Map<string, number[]>();
  for (const { bin, orders } of detections) {
    const peaks = orders.map((order) => peakNear(power, order * bin, PEAK_REACH * padding));
    if (peaks.includes(-1)) continue;
    // Beside a strong line, a faint peak at a fraction of its frequency would pass by chance.
    if (scaled[peaks[0]] < alone / 2 && peaks.some((peak) => scaled[peak] > alone)) continue;
    families.set(peaks.join(), peaks);
  }

  const peaks = [...new Set([...families.values()].flat())];
  const lines = new Map<number, Line>();
  for (const peak of peaks) {
    if (peaks.some((other) => isLeak(power, peak, other, padding))) continue;
    const ratio = power[peak] / ambient.level[peak];
    const frequencyHz = refined(power, peak) * binHz;
    lines.set(peak, { frequencyHz, power: power[peak], ratio, families: [] });
  }
  for (const family of families.values()) {
    const members = family.flatMap((peak) => lines.get(peak) ?? []);
    if (members.length === family.length) members[0].families.push(members);
  }
  return { binHz, band, power, ambient, lines: [...lines.values()] };
}

/** The local maximum that the bin leads up to, or -1 if that is out of reach. */
function peakNear(power: Float64Array, bin: number, reach: number): number {
  const uphill = power[bin + 1] > power[bin] ? 1 : -1;
  let peak = bin;
  while (power[peak + uphill] > power[peak]) peak += uphill;
  return Math.abs(peak - bin) <= reach ? peak : -1;
}

/** A line that starts, stops or swells within the window has skirts that fall as the distance². */
function isLeak(power: Float64Array, peak: number, other: number, padding: number): boolean {
  if (power[peak] < DYNAMIC_RANGE * power[other]) return true;
  const distance = Math.abs(peak - other) / padding;
  const isNear = distance > 0 && distance <= Math.min(LEAK_REACH, other / padding / 2);
  return isNear && power[peak] * Math.max(1, (distance / 2) ** 2) < power[other];
}

/** The vertex of the parabola through the logs of three bins. */
function refined(power: Float64Array, peak: number): number {
  const [left, top, right] = [-1, 0, 1].map((step) => Math.log(power[peak + step]));
  return peak + ((left - right) / (2 * (left - 2 * top + right)) || 0);
}
