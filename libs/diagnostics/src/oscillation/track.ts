import {
  type EnergyFlow,
  type Evidence,
  type Finding,
  highestSeverity,
  type Severity,
} from '@sunkeel/contracts';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { between } from '../framework/signals.js';
import { ratioFor } from '../framework/surprisal.js';
import { instabilityOf, instabilityText, modeSeverity } from '../ringdown/instability.js';
import { energyFlowText } from './energy-flow.js';
import { scaledThreshold } from './harmonic-detector.js';
import type { Settings } from './lines.js';
import { LEAST_WINDOW_SHARE, type Window } from './window.js';

/** A harmonic is listed when it was seen in this share of the windows, or in so many. */
const HARMONIC_SHARE = 1 / 3;
const HARMONIC_WINDOWS = 6;
const SNIPPET_CYCLES = 100;
/** An oscillation that goes on this long after it last changed steadily has levelled off. */
const LEVELLED_SECONDS = 20;

/** One channel's part in an oscillation, at its strongest. */
export interface ChannelAmplitude {
  channel: string;
  unit: string | null;
  /** The ambient power that it was first judged against. */
  level: number;
  ratio: number;
  amplitude: number;
  /** By its amplitude. Absent from a state that release 0.1 stored. */
  severity?: Severity;
  frequencyHz: number;
}

/** One oscillation, followed from window to window over all channels. */
export interface Track {
  /** Null until it has lasted long enough to be reported. */
  key: string | null;
  /** In the latest window that had it. */
  frequencyHz: number;
  startSeconds: number;
  endSeconds: number;
  seenAtSeconds: number;
  /** Seconds of signal without it since then. A gap does not count. */
  absentSeconds: number;
  windows: number;
  /** By order, the windows that had that harmonic. */
  harmonics: Record<string, number>;
  /** Strongest first. */
  channels: ChannelAmplitude[];
  /** The ratio in the window that the stored evidence shows. */
  shownRatio: number;
  /** Near a multiple of another track's frequency, and shown to be no harmonic of it. */
  isSecondSource?: boolean;
  /** The last time that it grew or decayed at a steady rate, as a mode does. */
  mode?: { dampingRatio: number; untilSeconds: number; hasHalved: boolean };
  energyFlow?: EnergyFlow[];
}

/**
 * How finely its frequency is known. A line that starts or stops fills only a part of the window,
 * and its peak is wider by as much.
 */
export function resolutionHz(track: Track, { windowSeconds }: Settings): number {
  const { startSeconds, endSeconds, seenAtSeconds } = track;
  const filled = endSeconds - Math.max(startSeconds, seenAtSeconds - windowSeconds);
  return 1 / Math.max(filled, LEAST_WINDOW_SHARE * windowSeconds);
}

export function harmonicsOf({ harmonics, windows }: Track): number[] {
  const least = Math.min(HARMONIC_WINDOWS, HARMONIC_SHARE * windows);
  const orders = Object.keys(harmonics).filter((order) => harmonics[order] >= least);
  return [1, ...orders.map(Number)];
}

/** Its damping, if it behaves as an unstable or barely damped mode and not as forcing. */
export function dampingOf({ mode, endSeconds }: Track): number | undefined {
  const isCurrent = mode && (mode.hasHalved || endSeconds - mode.untilSeconds < LEVELLED_SECONDS);
  return isCurrent ? mode.dampingRatio : undefined;
}

export function findingOf(track: Track, key: string, ended: boolean): Finding<'oscillation'> {
  const { channel, unit, amplitude, frequencyHz, ratio } = track.channels[0];
  const harmonics = harmonicsOf(track);
  const withHarmonics =
    harmonics.length > 1 ? ` with harmonics ${harmonics.slice(1).join(', ')}` : '';
  const { energyFlow } = track;
  const dampingRatio = dampingOf(track);
  const mode = dampingRatio === undefined ? null : { frequencyHz, dampingRatio };
  const instability = mode ? instabilityOf(mode) : undefined;
  const what = mode ? instabilityText(mode) : `Forced oscillation at ${rounded(frequencyHz, 3)} Hz`;
  const sentences = [
    `${what}${withHarmonics}, amplitude ${amount(amplitude, unit)}, ${decibels(ratio)} dB over ambient.`,
    !mode &&
      track.mode &&
      track.mode.dampingRatio < 0 &&
      'It grew steadily at first, so it may be an unstable mode that has reached a limit.',
    energyFlow && energyFlowText(energyFlow),
  ];
  const bySize = highestSeverity(track.channels.map(({ severity = 'info' }) => severity));
  return {
    method: 'oscillation',
    key,
    kind: 'oscillation',
    severity: modeSeverity(bySize, instability),
    channel,
    startSeconds: track.startSeconds,
    endSeconds: ended ? track.endSeconds : null,
    summary: sentences.filter(Boolean).join(' '),
    details: {
      frequencyHz: rounded(frequencyHz, 5),
      ...(mode && { dampingRatio: rounded(mode.dampingRatio), instability }),
      harmonics,
      amplitude: rounded(amplitude),
      unit,
      snrDb: decibels(ratio),
      channels: track.channels.map((each) => ({
        channel: each.channel,
        amplitude: rounded(each.amplitude),
        unit: each.unit,
        snrDb: decibels(each.ratio),
      })),
      ...(energyFlow && { energyFlow }),
    },
  };
}

export function evidenceOf(
  track: Track,
  { signal, spectrum }: Window,
  settings: Settings,
): Evidence {
  const { band, binHz, power, ambient } = spectrum;
  const { frequencyHz, startSeconds, endSeconds } = track;
  const orders = harmonicsOf(track);
  const lastBin = Math.min(band.lastBin, ((Math.max(...orders) + 2) * frequencyHz) / binHz);
  const shown = (values: Float64Array): Float64Array => values.subarray(band.firstBin, lastBin);
  const alone = scaledThreshold([1], band, settings.falseAlarmProbability) / 2;
  const limit = ambient.level.map((level, k) => level * ratioFor(alone, ambient.samples[k]));
  const snippet = between(signal, endSeconds - SNIPPET_CYCLES / frequencyHz, Infinity);
  const plot = plotOf({
    title: 'Periodogram of the strongest window',
    xAxis: axis('Frequency', 'Hz'),
    yAxis: axis('Power', signal.unit && `${signal.unit}²`, 'log'),
    xOf: (n) => (band.firstBin + n) * binHz,
    lines: [
      { label: 'Periodogram', role: 'measured', y: shown(power) },
      { label: 'Ambient', role: 'model', y: shown(ambient.level) },
      { label: 'Threshold for a lone line', role: 'threshold', y: shown(limit) },
    ],
    marks: orders.map((order) => ({ label: `${order}×`, x: rounded(order * frequencyHz, 5) })),
  });
  return { snippet: snippetOf(snippet, startSeconds), plots: [plot] };
}

function decibels(ratio: number): number {
  return Math.round(100 * Math.log10(ratio)) / 10;
}
