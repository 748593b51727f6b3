import type { MethodSettings } from '@sunkeel/contracts';
import { indexAt, timeAt } from '../framework/signals.js';
import { deviationScore } from './deviation.js';
import { type Dip, dipsIn } from './dips.js';
import type { Edges } from './edges.js';
import { residualScore } from './residual.js';

/** Edges this near to each other, in whatever streams, are one episode. */
export const MERGE_SECONDS = 1;
export const LONGEST_SECONDS = 10;
/**
 * How much is seen after an edge before it is judged, and after an episode before it is reported.
 */
export const AFTER_SECONDS = 1.5;
/** The detectors are asked about the samples this near to an edge. */
const TEST_SPAN_SECONDS = 0.15;

type Settings = MethodSettings<'events'>;

/** How one stream shows an episode. */
export interface StreamResponse {
  edges: Edges;
  /** Its largest jump, as a multiple of the least that is an edge. */
  strength: number;
  /** How often its edges change direction. */
  reversals: number;
}

export interface Episode {
  startSeconds: number;
  endSeconds: number;
  /** The scores of the two detectors, in standard deviations, at the edge that began it. */
  scores: { deviation: number; residual: number };
  /** Clearest first. */
  responses: StreamResponse[];
  /** In the voltage that falls furthest. */
  dips: Dip[];
}

/**
 * The episodes that begin from `fromSeconds` on, and where the next search must begin. One that may
 * not be over by `toSeconds` is left to that search, unless nothing follows.
 */
export function episodesIn(
  all: readonly Edges[],
  span: { fromSeconds: number; toSeconds: number; ended: boolean },
  settings: Settings,
): { episodes: Episode[]; resumeSeconds: number } {
  const { toSeconds, ended } = span;
  const horizon = ended ? toSeconds : toSeconds - AFTER_SECONDS;
  const episodes: Episode[] = [];
  for (let from = span.fromSeconds; ;) {
    const hit = all.reduce<Hit | null>(
      (first, edges) => firstHit(edges, from, first?.startSeconds ?? horizon, settings) ?? first,
      null,
    );
    if (!hit) return { episodes, resumeSeconds: Math.max(from, horizon - TEST_SPAN_SECONDS) };
    const episode = extendEpisode(all, hit, toSeconds, settings);
    const waits = episode.dips.at(-1)?.endSeconds === null;
    const settled = waits ? hit.startSeconds + LONGEST_SECONDS : episode.endSeconds;
    if (!ended && settled > horizon) {
      return { episodes, resumeSeconds: Math.max(from, hit.startSeconds - TEST_SPAN_SECONDS) };
    }
    episodes.push(episode);
    from = episode.endSeconds + TEST_SPAN_SECONDS;
  }
}

type Hit = Pick<Episode, 'startSeconds' | 'scores'>;

function firstHit(edges: Edges, from: number, to: number, settings: Settings): Hit | null {
  const { stream } = edges;
  const { rateHz } = stream;
  const reach = Math.max(1, Math.round(TEST_SPAN_SECONDS * rateHz));
  for (let n = edges.next(from, to); n >= 0; n = edges.next(timeAt(stream, n + edges.width), to)) {
    const onset = edges.onsetOf(n);
    if (onset >= indexAt(stream, to)) break;
    const testSpan = {
      // Cut here, so that the score does not depend on where the step happens to end.
      values: stream.values.subarray(0, n + Math.floor(AFTER_SECONDS * rateHz)),
      rateHz,
      from: onset,
      to: onset + reach,
      floor: Math.max(edges.leastAt(n) / settings.threshold, 1e-9),
    };
    const scores = {
      deviation: deviationScore(testSpan),
      residual: residualScore(testSpan, stream.partner),
    };
    const { detector, threshold } = settings;
    const score = detector === 'either' ? Math.max(...Object.values(scores)) : scores[detector];
    if (score >= threshold) return { startSeconds: timeAt(stream, onset), scores };
  }
  return null;
}

/** Goes on while edges follow each other, or the voltage is in a dip from which it comes back. */
function extendEpisode(
  all: readonly Edges[],
  hit: Hit,
  toSeconds: number,
  settings: Settings,
): Episode {
  const { startSeconds } = hit;
  const last = Math.min(toSeconds, startSeconds + LONGEST_SECONDS);
  const byStream = all.map((edges) => ({ edges, found: edgesBetween(edges, startSeconds, last) }));
  const allDips = all.map(({ stream }) =>
    dipsIn(stream, startSeconds, last, settings.sagPercent / 100),
  );
  const spans = [
    ...byStream.flatMap(({ found }) => found.map(({ seconds }) => [seconds, seconds])),
    ...allDips.flat().map((dip) => [dip.startSeconds, dip.endSeconds ?? dip.startSeconds]),
  ].sort((a, b) => a[0] - b[0]);
  let endSeconds = startSeconds;
  for (const [from, to] of spans) {
    if (from > endSeconds + MERGE_SECONDS) break;
    endSeconds = Math.max(endSeconds, to);
  }

  const responses = byStream
    .map(({ edges, found }) => {
      const own = found.filter(({ seconds }) => seconds <= endSeconds);
      return {
        edges,
        strength: own.reduce((most, { excess }) => Math.max(most, excess), 0),
        reversals: own.filter(({ rises }, n) => n > 0 && rises !== own[n - 1].rises).length,
      };
    })
    .sort((a, b) => b.strength - a.strength);
  const deepest = (dips: Dip[]): number => Math.max(0, ...dips.map(({ depth }) => depth));
  const [dips] = allDips
    .map((each) => each.filter((dip) => dip.startSeconds <= endSeconds))
    .sort((a, b) => deepest(b) - deepest(a));
  const shown = responses.filter(({ strength }, n) => n === 0 || strength > 0);
  return { ...hit, endSeconds, responses: shown, dips };
}

/** Every edge, measured against the noise before the episode. */
function edgesBetween(
  edges: Edges,
  fromSeconds: number,
  toSeconds: number,
): { seconds: number; excess: number; rises: boolean }[] {
  const { stream, width, jumps } = edges;
  const [from, to] = [indexAt(stream, fromSeconds), indexAt(stream, toSeconds)];
  const noiseBand = edges.noiseBandAt(from);
  const found = [];
  for (let n = Math.max(0, from - width); n < to; n++) {
    const excess = edges.excess(n, noiseBand);
    if (!(excess > 1)) continue;
    // A noise that grows with the level must not keep the episode going.
    if (Math.abs(jumps[n]) < edges.leastAt(n)) continue;
    found.push({ seconds: timeAt(stream, n), excess, rises: jumps[n] > 0 });
  }
  return found;
}
