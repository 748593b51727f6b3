import { type Finding, floorTo } from '@sunkeel/contracts';
import type { Method, Signal } from './method.js';

/** How far a method has got. */
export interface Cursor {
  throughSeconds: number;
  /** No signal has come yet, or the method has been told that it ended. */
  idle: boolean;
  state: object | null;
}

export interface Progress {
  cursor: Cursor;
  /** In order, each with the end of the step that reported it. */
  told: { atSeconds: number; finding: Finding }[];
}

export interface Run {
  method: Method<object, object>;
  settings: object;
  /** Each channel from one time up to another. */
  signalsIn(fromSeconds: number, toSeconds: number): Signal[];
}

/**
 * Takes every step that ends by `untilSeconds`. The service and `analyze` both come through here.
 */
export function advance(run: Run, cursor: Cursor, untilSeconds: number): Progress {
  const { strideSeconds } = run.method.pace(run.settings);
  const progress: Progress = { cursor, told: [] };
  const first = floorTo(cursor.throughSeconds, strideSeconds) + strideSeconds;
  for (let end = first; end <= untilSeconds; end += strideSeconds) step(run, progress, end, false);
  return progress;
}

/** The last step of a recording, which may be shorter than a stride. */
export function finish(run: Run, cursor: Cursor, endSeconds: number): Progress {
  const progress: Progress = { cursor, told: [] };
  step(run, progress, endSeconds, true);
  return progress;
}

function step(run: Run, progress: Progress, endSeconds: number, last: boolean): void {
  const { method, settings } = run;
  const { cursor } = progress;
  const all = run.signalsIn(endSeconds - method.pace(settings).lookbackSeconds, endSeconds);
  const signals = all.filter((signal) => !signal.supporting);
  const supporting = all.filter((signal) => signal.supporting);
  const silent = signals.every(({ values }) => values.every(Number.isNaN));
  if (silent && cursor.idle) {
    progress.cursor = { ...cursor, throughSeconds: endSeconds };
    return;
  }
  const ended = last || silent;
  const { state, findings } = method.step(
    { signals, supporting, endSeconds, ended },
    cursor.state,
    settings,
  );
  // Through JSON at every step, so that a restart between two steps changes nothing.
  const carried = JSON.parse(JSON.stringify(state)) as object;
  progress.cursor = { throughSeconds: endSeconds, idle: ended, state: carried };
  for (const finding of findings) progress.told.push({ atSeconds: endSeconds, finding });
}
