import type { Finding } from '@sunkeel/contracts';
import type { Signal } from '../framework/method.js';
import { severityOf } from '../framework/severity.js';
import { between, endOf } from '../framework/signals.js';
import { FAST_GROWTH_NEPERS, steadyDecay } from '../ringdown/envelope.js';
import { instabilityOf } from '../ringdown/instability.js';
import { energyFlowIn } from './energy-flow.js';
import { type Extent, extentOf } from './extent.js';
import type { Settings } from './lines.js';
import { binOf, type LineMatch, orderOf, type TrackMatches } from './matching.js';
import {
  dampingOf,
  evidenceOf,
  findingOf,
  harmonicsOf,
  resolutionHz,
  type Track,
} from './track.js';
import { LEAST_WINDOW_SHARE } from './window.js';

/** What keeps less of its amplitude than this is ringing down, and is not reported. */
const LEAST_HELD = 0.75;
/** A finding is revised when it has grown by this factor in power. */
const NOTABLE_GROWTH = 1.12;
/** It is taken for a mode once its amplitude has changed steadily by this much, over this long. */
const MODE = { leastNepers: 0.3, leastSeconds: 30 };

/** The direction of a fainter line's energy flow is mostly noise. */
const LEAST_FLOW_RATIO = 100;

/** One step of the method. */
export interface Moment {
  atSeconds: number;
  /** All of the step's signals, the supporting ones included. */
  signals: readonly Signal[];
  settings: Settings;
}

/** Brings a track up to date. Gives a revision of its finding where there is news. */
export function updateTrack(
  track: Track,
  seen: TrackMatches,
  tracks: Set<Track>,
  moment: Moment,
): Finding<'oscillation'>[] {
  const { atSeconds, signals, settings } = moment;
  const [{ window, line }] = seen.matches;
  const outline = (): string =>
    `${harmonicsOf(track).join()} ${track.channels.length} ${Math.sign(dampingOf(track) ?? 0)}`;
  const outlineBefore = outline();
  const extent = recentExtent(seen.matches[0], settings);
  track.frequencyHz = line.frequencyHz;
  track.endSeconds = Math.max(track.endSeconds, extent.endSeconds);
  track.seenAtSeconds = atSeconds;
  track.absentSeconds = 0;
  track.windows++;
  for (const [order, what] of seen.orders) {
    if (what === 'harmonic') track.harmonics[order] = (track.harmonics[order] ?? 0) + 1;
    else delete track.harmonics[order];
  }
  if (track.key === null) {
    // Amplitudes from before the first report are forgotten.
    for (const entry of track.channels) entry.ratio = 0;
    track.startSeconds = extent.startSeconds;
  }
  for (const match of seen.matches) updateChannel(track, match, moment);
  updateMode(track, seen.matches[0], settings);

  if (track.key === null) {
    const lasted = extent.endSeconds - extent.startSeconds;
    const ringsDown = extent.held < LEAST_HELD && dampingOf(track) === undefined;
    if (lasted < LEAST_WINDOW_SHARE * settings.windowSeconds || ringsDown) return [];
    const isHarmonic = (upper: Track, lower: Track): boolean => {
      if (upper.isSecondSource) return false;
      const finerHz = Math.min(resolutionHz(upper, settings), resolutionHz(lower, settings));
      // The taper hides about half of what lies at a window's end.
      const binHz = Math.max(binOf(window), 2 * finerHz - 1 / settings.windowSeconds);
      return orderOf(upper.frequencyHz, lower.frequencyHz, binHz) !== null;
    };
    // A finding cannot be taken back, so a line waits until it is known to be no harmonic.
    const present = [...tracks].filter((each) => each.key || each.seenAtSeconds === atSeconds);
    if (present.some((each) => isHarmonic(track, each))) return [];
    // A harmonic may stand out sooner than its fundamental, which then takes its finding over.
    const harmonic = [...tracks].find(
      (each) =>
        each.key !== null &&
        isHarmonic(each, track) &&
        Math.abs(each.startSeconds - track.startSeconds) < settings.windowSeconds,
    );
    if (harmonic) tracks.delete(harmonic);
    track.key = harmonic?.key ?? `${atSeconds} ${line.frequencyHz.toFixed(4)}`;
    track.startSeconds = harmonic?.startSeconds ?? track.startSeconds;
    track.channels = track.channels.filter(({ ratio }) => ratio > 0);
  }
  if (line.ratio > NOTABLE_GROWTH * track.shownRatio) {
    track.shownRatio = line.ratio;
    const evidence = evidenceOf(track, window, settings);
    const span = between(window.signal, track.startSeconds, track.endSeconds);
    const flow =
      line.ratio >= LEAST_FLOW_RATIO
        ? energyFlowIn(signals, span, line.frequencyHz, track.startSeconds)
        : null;
    track.energyFlow = flow?.shares;
    if (flow) evidence.plots.unshift(flow.plot);
    return [{ ...findingOf(track, track.key, false), evidence }];
  }
  return outline() === outlineBefore ? [] : [findingOf(track, track.key, false)];
}

/**
 * Notes when the amplitude changes at a steady rate, as that of a mode does and forcing does not.
 */
function updateMode(track: Track, { window, line }: LineMatch, settings: Settings): void {
  const from = Math.max(track.startSeconds, track.endSeconds - 2 * settings.windowSeconds);
  const { values, rateHz } = between(window.history, from, track.endSeconds);
  const angleRad = (2 * Math.PI * line.frequencyHz) / rateHz;
  const decay = steadyDecay(values, angleRad) ?? 0;
  const nepers = decay * values.length;
  const isLong = values.length >= MODE.leastSeconds * rateHz;
  if (!(isLong ? Math.abs(nepers) >= MODE.leastNepers : -nepers >= FAST_GROWTH_NEPERS)) return;
  const dampingRatio = decay / Math.hypot(decay, angleRad);
  if (!instabilityOf({ frequencyHz: line.frequencyHz, dampingRatio })) return;
  track.mode = { dampingRatio, untilSeconds: track.endSeconds, hasHalved: nepers >= Math.LN2 };
}

function updateChannel(track: Track, match: LineMatch, { signals, settings }: Moment): void {
  const { name: channel, unit } = match.window.signal;
  const { ratio, frequencyHz } = match.line;
  const known = track.channels.find((each) => each.channel === channel);
  if (known && known.ratio >= ratio) return;
  const { amplitude } = recentExtent(match, settings);
  const entry = {
    channel,
    unit,
    level: known?.level ?? match.level,
    ratio,
    amplitude,
    severity: severityOf(amplitude, 'swing', match.window.signal, signals),
    frequencyHz,
  };
  track.channels = [...track.channels.filter((each) => each !== known), entry];
  track.channels.sort((a, b) => b.ratio - a.ratio);
}

function recentExtent(
  { window: { history, signal }, line }: LineMatch,
  settings: Settings,
): Extent {
  const recent = between(history, endOf(history) - 2 * settings.windowSeconds, Infinity);
  return extentOf(recent, line, signal.values.length);
}
