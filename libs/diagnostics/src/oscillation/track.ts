import type { Evidence, Finding } from '@sunkeel/contracts';
import { amount, axis, plotOf, rounded, snippetOf } from '../framework/plots.js';
import { between } from '../framework/signals.js';
import { ratioFor } from '../framework/surprisal.js';
import { scaledThreshold } from './harmonic-detector.js';
import type { Settings } from './lines.js';
import { LEAST_WINDOW_SHARE, type Window } from './window.js';

/** A harmonic is listed when it was seen in this share of the windows, or in so many. */
const HARMONIC_SHARE = 1 / 3;
const HARMONIC_WINDOWS = 6;
const SNIPPET_CYCLES = 100;

/** One channel's part in an oscillation, at its strongest. */
export interface ChannelAmplitude {
  channel: string;
  unit: string | null;
  /** The ambient power that it was first judged against. */
  level: number;
  ratio: number;
  amplitude: number;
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

export function findingOf(track: Track, key: string, ended: boolean): Finding {
  const { channel, unit, amplitude, frequencyHz, ratio } = track.channels[0];
  const harmonics = harmonicsOf(track);
  const withHarmonics =
    harmonics.length > 1 ? ` with harmonics ${harmonics.slice(1).join(', ')}` : '';
  return {
    key,
    kind: 'oscillation',
    channel,
    startSeconds: track.startSeconds,
    endSeconds: ended ? track.endSeconds : null,
    summary: `Forced oscillation at ${rounded(frequencyHz, 3)} Hz${withHarmonics}, amplitude ${amount(amplitude, unit)}, ${decibels(ratio)} dB over ambient.`,
    details: {
      frequencyHz: rounded(frequencyHz, 5),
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
