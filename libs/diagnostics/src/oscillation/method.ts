import type { Finding } from '@sunkeel/contracts';
import type { Method } from '../framework/method.js';
import { between, endOf, measurements } from '../framework/signals.js';
import { type Extent, extentOf } from './extent.js';
import type { Settings } from './lines.js';
import { binOf, orderOf, type TrackMatches, type LineMatch, matchLines } from './matching.js';
import { evidenceOf, findingOf, harmonicsOf, resolutionHz, type Track } from './track.js';
import { LEAST_WINDOW_SHARE, windowOf } from './window.js';

/** What keeps less of its amplitude than this is ringing down, and is not reported. */
const LEAST_HELD = 0.75;
/** A finding is revised when it has grown by this factor in power. */
const NOTABLE_GROWTH = 1.12;
/** A track outlasts a gap of this many windows. */
const GAP_WINDOWS = 5;

export const oscillation: Method<Settings, { tracks: Track[] }> = {
  choose: measurements,

  order: (a, b) => Number(b.details.snrDb) - Number(a.details.snrDb),

  pace: ({ strideSeconds, historySeconds, windowSeconds }) => ({
    strideSeconds,
    lookbackSeconds: historySeconds,
    leastSeconds: LEAST_WINDOW_SHARE * windowSeconds,
  }),

  step({ signals, endSeconds, ended }, state, settings) {
    const { windowSeconds, strideSeconds } = settings;
    const windows = signals.flatMap((signal) => windowOf(signal, endSeconds, settings) ?? []);
    const seen = matchLines(windows, state?.tracks ?? [], settings);
    const measured = new Set(windows.map(({ signal }) => signal.name));
    const findings: Finding[] = [];
    const tracks = new Set([...(state?.tracks ?? []), ...seen.keys()]);
    for (const [track, own] of seen) {
      if (tracks.has(track))
        findings.push(...updateTrack(track, own, tracks, endSeconds, settings));
    }
    for (const track of tracks) {
      if (!seen.has(track) && measured.has(track.channels[0].channel))
        track.absentSeconds += strideSeconds;
      const isOver =
        ended ||
        track.absentSeconds >= windowSeconds ||
        endSeconds - track.seenAtSeconds >= GAP_WINDOWS * windowSeconds;
      if (!isOver) continue;
      tracks.delete(track);
      if (track.key) findings.push(findingOf(track, track.key, true));
    }
    return { state: { tracks: [...tracks] }, findings };
  },
};

/** Brings a track up to date. Gives a revision of its finding where there is news. */
function updateTrack(
  track: Track,
  seen: TrackMatches,
  tracks: Set<Track>,
  atSeconds: number,
  settings: Settings,
): Finding[] {
  const [{ window, line }] = seen.matches;
  const outline = (): string => `${harmonicsOf(track).join()} ${track.channels.length}`;
  const outlineBefore = outline();
  const extent = recentExtent(seen.matches[0], settings);
  track.frequencyHz = line.frequencyHz;
  track.endSeconds = Math.max(track.endSeconds, extent.endSeconds);
  track.seenAtSeconds = atSeconds;
  track.absentSeconds = 0;
  track.windows++;
  for (const order of seen.orders) track.harmonics[order] = (track.harmonics[order] ?? 0) + 1;
  if (track.key === null) {
    // Amplitudes from before the first report are forgotten.
    for (const entry of track.channels) entry.ratio = 0;
    track.startSeconds = extent.startSeconds;
  }
  for (const match of seen.matches) updateChannel(track, match, settings);

  if (track.key === null) {
    const lasted = extent.endSeconds - extent.startSeconds;
    if (lasted < LEAST_WINDOW_SHARE * settings.windowSeconds || extent.held < LEAST_HELD) return [];
    const isHarmonic = (upper: Track, lower: Track): boolean => {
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
    return [
      { ...findingOf(track, track.key, false), evidence: evidenceOf(track, window, settings) },
    ];
  }
  return outline() === outlineBefore ? [] : [findingOf(track, track.key, false)];
}

function updateChannel(track: Track, match: LineMatch, settings: Settings): void {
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
