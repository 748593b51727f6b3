import type { Signal } from '../framework/method.js';
import { indexAt, timeAt } from '../framework/signals.js';
import { spreadOf } from './deviation.js';
import { presentValues } from './sample-times.js';
import type { Stream } from './streams.js';

const LEVEL_SECONDS = 0.5;
/** A dip is over when every phase is back within this share of the threshold. */
const RECOVERED_SHARE = 2 / 3;
/** A voltage whose noise is near the threshold, such as a neutral's, is not searched for sags. */
const THRESHOLD_IN_MADS = 6;
/** A PMU's filter smears the fall over no longer than this. */
const FALL_SECONDS = 0.025;

export interface Dip {
  stream: Stream;
  /** The one that falls furthest. */
  phase: Signal;
  depth: number;
  startSeconds: number;
  /** Null if it is not seen to end. */
  endSeconds: number | null;
}

/**
 * Where any phase of a voltage lies `threshold` under the level that it had before `fromSeconds`.
 */
export function dipsIn(
  stream: Stream,
  fromSeconds: number,
  toSeconds: number,
  threshold: number,
): Dip[] {
  if (stream.quantity !== 'voltage') return [];
  const [past, from, to] = [fromSeconds - LEVEL_SECONDS, fromSeconds, toSeconds].map((time) =>
    indexAt(stream, time),
  );
  const { centre, mad } = spreadOf(presentValues(stream.values, past, from));
  if (!(THRESHOLD_IN_MADS * mad < threshold * centre)) return [];
  const { phases } = stream;
  const levels = phases.map(({ values }) => spreadOf(presentValues(values, past, from)).centre);
  const live = [...phases.keys()].filter((k) => levels[k] > centre / 2);
  const fallOf = (k: number, n: number): number => 1 - phases[k].values[n] / levels[k];

  const dips: Dip[] = [];
  let open: Dip | undefined;
  for (let n = from; n < to; n++) {
    let k = live[0];
    for (const other of live) if (fallOf(other, n) > fallOf(k, n)) k = other;
    const depth = fallOf(k, n);
    if (!open && depth >= threshold) {
      let foot = n;
      const earliest = Math.max(from, n - Math.round(FALL_SECONDS * stream.rateHz));
      while (foot > earliest && fallOf(k, foot - 1) - fallOf(k, foot - 2) > threshold / 6) foot--;
      open = {
        stream,
        phase: phases[k],
        depth,
        startSeconds: timeAt(stream, foot),
        endSeconds: null,
      };
      dips.push(open);
    } else if (open && depth > open.depth) {
      Object.assign(open, { depth, phase: phases[k] });
    } else if (open && depth < RECOVERED_SHARE * threshold) {
      open.endSeconds = timeAt(stream, n);
      open = undefined;
    }
  }
  return dips;
}
