import type { Pace, Signal, Step } from '../framework/method.js';
import { between, endOf, timeAt, unbroken } from '../framework/signals.js';
import { type Onset, onsetsIn, SAME_SECONDS } from './onsets.js';

export const BRIDGE_SECONDS = 0.25;
const STRIDE_SECONDS = 10;
const AMBIENT_SECONDS = 30;

/** An instant at which something may have happened in one channel. */
export interface Disturbance {
  /** The unbroken signal around it. */
  run: Signal;
  index: number;
  seconds: number;
  /** Of the next disturbance, or the run's length. */
  nextIndex: number;
  /** Null for the start of a run, which may fall in the middle of a ring-down. */
  onset: Onset | null;
}

export interface Search {
  /** Every disturbance before this has been dealt with. */
  throughSeconds: number;
  /** The time of the last group, so that the next, overlapping segment does not report it again. */
  lastSeconds: number | null;
}

/** Segments overlap, so each instant is judged with ambient signal before it and time after it. */
export function searchPace(afterSeconds: number): Pace {
  return {
    strideSeconds: STRIDE_SECONDS,
    lookbackSeconds: AMBIENT_SECONDS + STRIDE_SECONDS + afterSeconds,
  };
}

/** The disturbances that fall to this step, grouped by instant. */
export function searchStep(
  { signals, endSeconds, ended }: Step,
  search: Search | null,
  threshold: number,
  afterSeconds: number,
): { state: Search; groups: Disturbance[][] } {
  const throughSeconds = ended ? endSeconds : endSeconds - afterSeconds;
  const segmentSeconds = endSeconds - searchPace(afterSeconds).lookbackSeconds;
  const earliest = segmentSeconds + SAME_SECONDS;
  const fromSeconds = Math.max(earliest, (search?.throughSeconds ?? -Infinity) - SAME_SECONDS);
  const disturbances = signals
    .flatMap((signal) => unbroken(between(signal, segmentSeconds, Infinity), BRIDGE_SECONDS))
    .filter((run) => endOf(run) > fromSeconds && run.startSeconds < throughSeconds)
    .flatMap((run) => disturbancesIn(run, threshold))
    .filter(({ seconds }) => seconds >= fromSeconds)
    .sort((a, b) => a.seconds - b.seconds);

  const groups: Disturbance[][] = [];
  let lastSeconds = search?.lastSeconds ?? null;
  for (const disturbance of disturbances) {
    const { seconds, onset } = disturbance;
    if (onset === null) {
      if (seconds < (search?.throughSeconds ?? -Infinity) || seconds >= throughSeconds) continue;
      const group = groups.find(
        ([first]) => !first.onset && seconds < first.seconds + SAME_SECONDS,
      );
      if (group) group.push(disturbance);
      else groups.push([disturbance]);
    } else if (lastSeconds !== null && seconds < lastSeconds + SAME_SECONDS) {
      groups.find(([first]) => first.onset && first.seconds === lastSeconds)?.push(disturbance);
    } else if (seconds < throughSeconds) {
      groups.push([disturbance]);
      lastSeconds = seconds;
    }
  }
  return { state: { throughSeconds, lastSeconds }, groups };
}

function disturbancesIn(run: Signal, threshold: number): Disturbance[] {
  const onsets = onsetsIn(run, threshold);
  return [null, ...onsets].map((onset, n) => ({
    run,
    index: onset?.index ?? 0,
    seconds: timeAt(run, onset?.index ?? 0),
    nextIndex: onsets[n]?.index ?? run.values.length,
    onset,
  }));
}
