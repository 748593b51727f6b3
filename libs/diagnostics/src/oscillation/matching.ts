import type { Line, Settings } from './lines.js';
import { slipsAgainst } from './phase-slip.js';
import { resolutionHz, type Track } from './track.js';
import { forcedLevel, type Window } from './window.js';

const MAX_TRACKS = 32;
const HIGHEST_ORDER = 25;
/** In bins of the window: how far a line may move between steps, or lie off a multiple. */
const DRIFT_BINS = 1.2;
const HARMONIC_BINS = { base: 0.4, perOrder: 0.1 };
/** Low harmonics get more room, as they may be strongest when a sweeping line is elsewhere. */
const LOW_HARMONICS = { upTo: 3, binsPerOrder: 0.7 };

export interface LineMatch {
  window: Window;
  line: Line;
  level: number;
}

/** What one step saw of a track. */
export interface TrackMatches {
  /** Strongest first. */
  matches: LineMatch[];
  /** What was found near each multiple of its frequency. */
  orders: Map<number, 'harmonic' | 'second source'>;
}

/**
 * Gives each line of each channel to the track that it continues or is a harmonic of, or to a new
 * one. The tracks that were seen are the keys; the given ones are not changed.
 */
export function matchLines(
  windows: readonly Window[],
  tracks: readonly Track[],
  settings: Settings,
): Map<Track, TrackMatches> {
  const known = [...tracks];
  const seen = new Map<Track, TrackMatches>();
  const toldHz = tracks.flatMap(({ key, frequencyHz, channels }) =>
    key ? [frequencyHz, channels[0].frequencyHz] : [],
  );
  const lines = windows
    .flatMap((window) => window.spectrum.lines.map((line) => ({ window, line })))
    .sort((a, b) => a.line.frequencyHz - b.line.frequencyHz);
  for (const { window, line } of lines) {
    const binHz = binOf(window);
    const isNear = (each: Track, widthHz: number): boolean =>
      Math.abs(each.frequencyHz - line.frequencyHz) <= DRIFT_BINS * widthHz;
    let track =
      known.find((each) => isNear(each, binHz)) ??
      known.find((each) => isNear(each, resolutionHz(each, settings)));
    const below = track?.isSecondSource ? null : fundamentalOf(seen, line, binHz);
    const isSeparate = track?.isSecondSource || (below && isSecondSource(below, lines, settings));
    // A harmonic may outlast its fundamental by a window or two, whose last frequency is rough.
    const isAtMultiple =
      below || toldHz.some((frequencyHz) => orderOf(line.frequencyHz, frequencyHz, binHz));
    if (isAtMultiple && !isSeparate && !track?.key) continue;
    const level =
      (track && rememberedLevel(track, window, line, settings)) ??
      forcedLevel(window, line, settings);
    if (level === null || (!track && known.length >= MAX_TRACKS)) continue;
    if (!track) known.push((track = newTrack(line)));
    if (isSeparate) track.isSecondSource = true;
    const own: TrackMatches = seen.get(track) ?? { matches: [], orders: new Map() };
    own.matches.push({ window, line, level });
    own.matches.sort((a, b) => b.line.ratio - a.line.ratio);
    seen.set(track, own);
  }
  return seen;
}

export function binOf({ signal }: Window): number {
  return signal.rateHz / signal.values.length;
}

/** Which harmonic of the fundamental a frequency is, from 2 up; or null. */
export function orderOf(frequencyHz: number, fundamentalHz: number, binHz: number): number | null {
  const order = Math.round(frequencyHz / fundamentalHz);
  const offBins = Math.abs(frequencyHz - order * fundamentalHz) / binHz;
  const room =
    order <= LOW_HARMONICS.upTo
      ? LOW_HARMONICS.binsPerOrder * order
      : HARMONIC_BINS.base + HARMONIC_BINS.perOrder * order;
  return order >= 2 && order <= HIGHEST_ORDER && offBins <= room ? order : null;
}

/** The track whose line in this step the given one lies at a multiple of. */
function fundamentalOf(
  seen: Map<Track, TrackMatches>,
  line: Line,
  binHz: number,
): { track: Track; own: TrackMatches; order: number } | null {
  for (const [track, own] of seen) {
    const order = orderOf(line.frequencyHz, own.matches[0].line.frequencyHz, binHz);
    if (order !== null) return { track, own, order };
  }
  return null;
}

/** Judges all the lines at one multiple by the strongest of them, once a step. */
function isSecondSource(
  { track, own, order }: NonNullable<ReturnType<typeof fundamentalOf>>,
  lines: readonly Omit<LineMatch, 'level'>[],
  { windowSeconds }: Settings,
): boolean {
  if (!own.orders.has(order)) {
    const [fundamental] = own.matches;
    const [strongest] = lines
      .filter(
        ({ window, line }) =>
          orderOf(line.frequencyHz, fundamental.line.frequencyHz, binOf(window)) === order,
      )
      .sort((a, b) => b.line.ratio - a.line.ratio);
    const from = Math.max(track.startSeconds, track.seenAtSeconds - 2 * windowSeconds);
    const slips = slipsAgainst(strongest, fundamental, order, from);
    own.orders.set(order, slips ? 'second source' : 'harmonic');
  }
  return own.orders.get(order) === 'second source';
}

/** A known line is judged against the ambient of its first match, at half the evidence. */
function rememberedLevel(
  track: Track,
  window: Window,
  line: Line,
  settings: Settings,
): number | undefined {
  const level = track.channels.find(({ channel }) => channel === window.signal.name)?.level;
  const needed = -Math.log(settings.falseAlarmProbability) / 2;
  return level !== undefined && line.power > needed * level ? level : undefined;
}

function newTrack({ frequencyHz }: Line): Track {
  return {
    key: null,
    frequencyHz,
    startSeconds: Infinity,
    endSeconds: -Infinity,
    seenAtSeconds: 0,
    absentSeconds: 0,
    windows: 0,
    harmonics: {},
    channels: [],
    shownRatio: 0,
  };
}
