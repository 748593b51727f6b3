import type { Finding } from '@sunkeel/contracts';
import type { Input, Method } from '../framework/method.js';
import { rounded } from '../framework/plots.js';
import { measurements } from '../framework/signals.js';
import { HIGHEST_SHARE_OF_RATE, LEAST_CYCLES, type Settings } from './lines.js';
import { matchLines } from './matching.js';
import { flowChannels } from './terminal-flows.js';
import { findingOf, type Track } from './track.js';
import { updateTrack } from './tracking.js';
import { LEAST_WINDOW_SHARE, windowOf } from './window.js';

/** A track outlasts a gap of this many windows. */
const GAP_WINDOWS = 5;

export const oscillation: Method<Settings, { tracks: Track[] }, 'oscillation'> = {
  choose: measurements,

  supporting: flowChannels,

  ineffective,

  order: (a, b) => b.details.snrDb - a.details.snrDb,

  pace: ({ strideSeconds, historySeconds, windowSeconds }) => ({
    strideSeconds,
    lookbackSeconds: historySeconds,
    leastSeconds: LEAST_WINDOW_SHARE * windowSeconds,
  }),

  step({ signals, supporting = [], endSeconds, ended }, state, settings) {
    const { windowSeconds, strideSeconds } = settings;
    const windows = signals.flatMap((signal) => windowOf(signal, endSeconds, settings) ?? []);
    const seen = matchLines(windows, state?.tracks ?? [], settings);
    const measured = new Set(windows.map(({ signal }) => signal.name));
    const findings: Finding<'oscillation'>[] = [];
    const tracks = new Set([...(state?.tracks ?? []), ...seen.keys()]);
    const moment = { atSeconds: endSeconds, signals: [...signals, ...supporting], settings };
    for (const [track, own] of seen) {
      if (tracks.has(track)) findings.push(...updateTrack(track, own, tracks, moment));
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

function ineffective(
  { minHz, maxHz, windowSeconds, historySeconds, combinations }: Settings,
  { rateHz = Infinity, seconds = Infinity }: Input,
): Partial<Record<keyof Settings, string | false>> {
  const lowestHz = LEAST_CYCLES / Math.min(windowSeconds, seconds);
  const highestHz = HIGHEST_SHARE_OF_RATE * rateHz;
  const needed = Math.ceil(LEAST_CYCLES / minHz);
  const remedy =
    needed > seconds
      ? 'The signal is too short'
      : `The window is too short: set windowSeconds=${needed}`;
  const aboveRate = `the rate shows nothing above ${rounded(highestHz, 3)} Hz`;
  const cycles = `a line needs ${LEAST_CYCLES} cycles in a window`;
  const beyondSignal = (setting: number): string | false =>
    setting > seconds + 1 && `has no effect beyond the ${Math.round(seconds)} s of signal`;
  const highestOrder = Math.max(...combinations.flat());
  return {
    minHz:
      minHz > highestHz
        ? `leaves nothing to search: ${aboveRate}`
        : minHz < lowestHz &&
          `has no effect below ${rounded(lowestHz, 2)} Hz, as ${cycles}. ${remedy}`,
    maxHz:
      maxHz! < lowestHz
        ? `leaves nothing to search, as ${cycles}. Raise windowSeconds`
        : maxHz! > highestHz && `has no effect: ${aboveRate}`,
    windowSeconds: beyondSignal(windowSeconds),
    historySeconds: beyondSignal(historySeconds),
    combinations:
      highestOrder * Math.max(minHz, lowestHz) > Math.min(highestHz, maxHz ?? Infinity) &&
      `has no effect for order ${highestOrder}, which lies above the band`,
  };
}
