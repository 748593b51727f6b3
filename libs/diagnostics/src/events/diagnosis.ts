import { mean } from '@sunkeel/signal';
import { rounded } from '../framework/plots.js';
import { between, unbroken } from '../framework/signals.js';
import { type Mode, modesIn, SIGNIFICANCE } from '../ringdown/modes.js';
import { classify, type EventClass } from './classifier.js';
import { AFTER_SECONDS, type Episode, MERGE_SECONDS } from './episodes.js';
import { featuresOf, LEVEL_SECONDS } from './features.js';
import { type Frame, framesOf } from './frames.js';
import { sampleTimesOf } from './sample-times.js';
import { locate, type Location } from './location.js';
import type { EventSettings } from './model.js';
import { measuresPower, pairOf, type Pmu } from './pmus.js';

/** The features' span begins and ends this far outside the event. */
const MARGIN_SECONDS = LEVEL_SECONDS + 0.05;
/** Only this much of an event is used: after that, load drift outweighs it. */
const MOST_SECONDS = 2;
const LEAST_REVERSALS = 3;
const EDGE_SECONDS = 0.05;
const MOST_DAMPING = 0.3;
/** Of a span's frames, at least this share must have come. */
const LEAST_PRESENT = 0.9;

export interface Span {
  startSeconds: number;
  endSeconds: number;
}

export interface Diagnosis {
  class: EventClass | null;
  features: number[] | null;
  pair: { upper: string; lower: string } | null;
  location: Location | null;
}

/** What the two PMUs together say of an event. */
export function diagnose(
  pmus: readonly Pmu[],
  episode: Episode,
  span: Span,
  settings: EventSettings,
): Diagnosis {
  const unknown = { class: null, features: null, pair: null, location: null };
  const both = pairOf(pmus, settings);
  const shows = ({ name }: Pmu): boolean =>
    episode.responses.some(({ edges }) => edges.stream.pmu === name);
  if (!both?.some(shows)) return unknown;
  const [from, to] = [
    span.startSeconds,
    Math.min(span.endSeconds, span.startSeconds + MOST_SECONDS),
  ];
  const near = framesAround(both, from - MARGIN_SECONDS, to + MARGIN_SECONDS);
  if (!near) return unknown;
  const features = featuresOf(near.frames[0], near.frames[1], near.rateHz).map((x) =>
    rounded(x, 5),
  );
  if (!features.every(Number.isFinite)) return unknown;

  const { trained } = settings;
  const found = trained ? classify(trained.classifier, features) : null;
  let location = null;
  if (found === 'between' && trained?.path) {
    const around = (pair: readonly Pmu[]): typeof near | null =>
      framesAround(pair, from - MERGE_SECONDS, to + MERGE_SECONDS);
    // Where the phases were not stored, their frames are missing, and the positive sequence serves.
    const wide = around(both.map((pmu) => pmu.phases ?? pmu)) ?? around(both) ?? near;
    location = locate(trained.path, wide.frames[0], wide.frames[1]);
  }
  return { class: found, features, pair: { upper: both[0].name, lower: both[1].name }, location };
}

/** The frames that all these PMUs have, at the slowest's rate. Null if too many are missing. */
function framesAround(
  pmus: readonly Pmu[],
  fromSeconds: number,
  toSeconds: number,
): { frames: Frame[][]; rateHz: number } | null {
  const [slowest] = pmus
    .map(({ voltages }) => voltages[0].magnitude)
    .sort((a, b) => a.rateHz - b.rateHz);
  const times = sampleTimesOf(slowest, fromSeconds, toSeconds);
  const all = pmus.map((pmu) => framesOf(pmu, times));
  const frames = all.map((own) => own.filter((_, n) => all.every((each) => each[n])) as Frame[]);
  const isEnough = frames[0].length >= Math.max(4, LEAST_PRESENT * times.length);
  return isEnough ? { frames, rateHz: times.rateHz } : null;
}

/** How a PMU's power moved. The swing is the furthest that it went from the level before. */
export interface PowerChange {
  pmu: string;
  kw: number;
  kvar: number;
  swingKw: number;
}

export function powerChanges(pmus: readonly Pmu[], span: Span): PowerChange[] {
  return pmus.filter(measuresPower).flatMap((pmu) => {
    const around = framesAround(
      [pmu],
      span.startSeconds - MARGIN_SECONDS,
      span.endSeconds + MARGIN_SECONDS,
    );
    if (!around) return [];
    const level = Math.max(1, Math.floor(LEVEL_SECONDS * around.rateHz));
    const [p, q] = [0, 1].map((part) => {
      const values = Float64Array.from(around.frames[0], ({ power }) => power[part]);
      const before = mean(values.subarray(0, level));
      return values.map((value) => value - before);
    });
    const [kw, kvar] = [p, q].map((each) => rounded(mean(each.subarray(-level))));
    const swingKw = rounded(p.reduce((most, each) => Math.max(most, Math.abs(each)), 0));
    return { pmu: pmu.name, kw, kvar, swingKw };
  });
}

/** The strongest mode in the clearest stream that swings to and fro. */
export function ringOf({ responses, startSeconds, endSeconds }: Episode): Mode | null {
  const swinging = responses.find(({ reversals }) => reversals >= LEAST_REVERSALS);
  if (!swinging) return null;
  const { stream } = swinging.edges;
  const after = between(stream, startSeconds + EDGE_SECONDS, endSeconds + AFTER_SECONDS);
  const [run] = unbroken(after, EDGE_SECONDS);
  const options = { mostModes: 2, leastSignificance: SIGNIFICANCE.afterOnset };
  const modes = run ? modesIn([run], options) : [];
  return (
    modes.find(({ isLasting, dampingRatio }) => !isLasting && dampingRatio <= MOST_DAMPING) ?? null
  );
}
