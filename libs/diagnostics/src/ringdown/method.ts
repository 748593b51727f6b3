import type { MethodSettings } from '@sunkeel/contracts';
import { LONGEST_MARKED_SECONDS, type Method } from '../framework/method.js';
import { endOf, measurements, unbroken } from '../framework/signals.js';
import { BRIDGE_SECONDS, type Search, searchPace, searchStep } from '../transients/disturbances.js';
import { onsetsIn, SAME_SECONDS } from '../transients/onsets.js';
import { findingsOf, type Ringdown } from './findings.js';
import { lastingModes } from './lasting-modes.js';
import type { Mode } from './modes.js';
import { modesAfter } from './ring-after.js';

/** The fit always has room for this many, however few are to be reported. */
const FITTED_MODES = 8;
/** Two fits show the same mode when its frequencies differ by less than this share, plus ζ/2. */
const SAME_MODE = 0.03;
/** A lasting mode is reported again only after it has not been seen for this long. */
const FORGET_SECONDS = 60;

interface State extends Search {
  /** Recently reported modes, each with the end of the last fit that had it. */
  reported?: { frequencyHz: number; isGrowing: boolean; seenSeconds: number }[];
}

export const ringdown: Method<MethodSettings<'ringdown'>, State, 'ringdown'> = {
  choose: measurements,

  pace: ({ fitSeconds }) => searchPace(fitSeconds),

  ineffective({ fitSeconds }, { seconds = Infinity, isMarked }) {
    const inMarkedSpan =
      isMarked === true &&
      seconds <= LONGEST_MARKED_SECONDS &&
      'has no effect if the ring-down fills the span of --from and --to, which is then fitted whole';
    const tooLong =
      fitSeconds > seconds + 1 && `has no effect beyond the ${Math.round(seconds)} s of signal`;
    return { fitSeconds: inMarkedSpan || tooLong };
  },

  step(step, last, settings) {
    const { threshold, fitSeconds } = settings;
    const { endSeconds } = step;
    const { state, groups } = searchStep(step, last, threshold, fitSeconds);
    const runs = step.signals.flatMap((signal) => unbroken(signal, BRIDGE_SECONDS));
    const reported = (last?.reported ?? []).filter(
      ({ seenSeconds }) => seenSeconds > endSeconds - 2 * fitSeconds - 2 * FORGET_SECONDS,
    );
    const ringdowns: Ringdown[] = groups.map((group) => {
      const clearestFirst = group.toSorted((a, b) => (b.onset?.peak ?? 0) - (a.onset?.peak ?? 0));
      const startSeconds = clearestFirst[0].seconds;
      const modes = modesAfter(clearestFirst, fitSeconds, FITTED_MODES, runs);
      return { startSeconds, modes: unreported(modes, reported, startSeconds + SAME_SECONDS) };
    });
    const judged = {
      fromSeconds: last?.throughSeconds ?? -Infinity,
      toSeconds: state.throughSeconds,
    };
    const lasting = lastingModes(runs, judged, { endSeconds, fitSeconds }, FITTED_MODES);
    if (lasting.length > 0) {
      const { startSeconds } = lasting[0].shape[0].span;
      const modes = unreported(lasting, reported, startSeconds - FORGET_SECONDS);
      ringdowns.push({ startSeconds, modes });
    }
    const findings = ringdowns.flatMap((each) => findingsOf(each, runs, settings));
    return { state: { ...state, reported }, findings };
  },

  marked(signals, settings) {
    const runs = signals.flatMap((signal) => unbroken(signal, BRIDGE_SECONDS).slice(0, 1));
    // A span that begins before the disturbance is left to the search, which finds where it starts.
    const startsEarly = runs.filter((run) =>
      onsetsIn(run, settings.threshold).some(({ index }) => index < run.values.length / 2),
    );
    if (2 * startsEarly.length >= runs.length) return [];
    const group = runs.map((run) => {
      return {
        run,
        index: 0,
        seconds: run.startSeconds,
        nextIndex: run.values.length + 1,
        onset: null,
      };
    });
    const modes = modesAfter(group, Infinity, FITTED_MODES);
    const startSeconds = modes[0]?.shape[0].span.startSeconds;
    return findingsOf({ startSeconds, modes }, runs, settings);
  },
};

/** The modes that no fit has had since the time. All of them are noted in `reported`. */
function unreported(
  modes: Mode[],
  reported: NonNullable<State['reported']>,
  sinceSeconds: number,
): Mode[] {
  const earlier = reported.filter(({ seenSeconds }) => seenSeconds > sinceSeconds);
  return modes.filter(({ frequencyHz, dampingRatio, shape }) => {
    const [isGrowing, seenSeconds] = [dampingRatio < 0, endOf(shape[0].span)];
    // Growth that levels off can take two poles to draw.
    const known = (isGrowing ? reported : earlier).find(
      (each) =>
        each.seenSeconds > sinceSeconds &&
        (each.isGrowing || !isGrowing) &&
        Math.abs(frequencyHz / each.frequencyHz - 1) < SAME_MODE + Math.abs(dampingRatio) / 2,
    );
    if (known) known.seenSeconds = Math.max(known.seenSeconds, seenSeconds);
    else reported.push({ frequencyHz, isGrowing, seenSeconds });
    return !known;
  });
}
