import type { Method } from '../framework/method.js';
import { endOf } from '../framework/signals.js';
import { WINDOW_SECONDS } from './deviation.js';
import { Edges } from './edges.js';
import { AFTER_SECONDS, episodesIn, LONGEST_SECONDS } from './episodes.js';
import { findingsOf } from './findings.js';
import type { EventSettings } from './model.js';
import { phasorChannels, pmusOf, withPhases } from './pmus.js';
import { streamsOf } from './streams.js';

const STRIDE_SECONDS = 2;
const BEFORE_SECONDS = Math.max(...WINDOW_SECONDS);
const LOOKBACK_SECONDS = Math.ceil(
  BEFORE_SECONDS + LONGEST_SECONDS + AFTER_SECONDS + STRIDE_SECONDS,
);

/** Micro-PMU events, after Shahsavari, Farajollahi, Stewart, Cortez and Mohsenian-Rad. */
export const events: Method<EventSettings, { resumeSeconds: number }, 'events'> = {
  choose: phasorChannels,

  supporting: (_, others) => others.filter(({ quantity }) => quantity === 'phase'),

  pace: () => ({ strideSeconds: STRIDE_SECONDS, lookbackSeconds: LOOKBACK_SECONDS }),

  ineffective(_, { channels }) {
    const without = (quantity: string): string | false =>
      !channels.some((each) => each.quantity === quantity) &&
      `has no effect, as no channel is a ${quantity}`;
    return {
      sagPercent: without('voltage'),
      leastVoltagePercent: without('voltage'),
      leastCurrentPercent:
        channels.every(({ quantity }) => quantity === 'voltage') && without('current'),
    };
  },

  step({ signals, supporting = [], endSeconds, ended }, state, settings) {
    const fromSeconds = Math.max(
      state?.resumeSeconds ?? endSeconds - STRIDE_SECONDS - AFTER_SECONDS,
      endSeconds - LOOKBACK_SECONDS,
    );
    const pmus = pmusOf(signals).map((pmu) => withPhases(pmu, supporting));
    const edges = pmus
      .flatMap((pmu) => streamsOf(pmu, fromSeconds - BEFORE_SECONDS, endSeconds, settings))
      .map((stream) => new Edges(stream));
    const span = { fromSeconds, toSeconds: endSeconds, ended };
    const { episodes, resumeSeconds } = episodesIn(edges, span, settings);
    const cutSeconds = ended ? Math.min(endSeconds, Math.max(...signals.map(endOf))) : null;
    const findings = episodes.flatMap((each) => findingsOf(each, pmus, settings, cutSeconds));
    return { state: { resumeSeconds }, findings };
  },
};
