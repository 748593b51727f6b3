import { indexAt, timeAt } from '../framework/signals.js';
import { LEAST_SAMPLES, spreadOf } from './deviation.js';
import { presentValues } from './sample-times.js';
import type { Stream } from './streams.js';

const EDGE_SECONDS = 0.05;
const AMBIENT_SECONDS = 3;
/** In standard deviations of the ambient jumps. */
const EDGE_THRESHOLD = 6.5;
/**
 * An oscillation with harmonics is flat for most of its cycle, so its flanks lie far out of the
 * MAD. An edge must pass, by this margin, a jump that came in each of the last spans.
 */
const RECURRENCE = { spans: 3, spanSeconds: 2.5, margin: 1.5 };

interface Ambient {
  centre: number;
  mad: number;
  /** The largest distance from `centre` that keeps coming back. */
  recurring: number;
}

/** The jumps that are no edge lie within `limit` of `centre`. */
export interface NoiseBand {
  centre: number;
  limit: number;
}

/**
 * Where a stream changes abruptly. The detectors of Shahsavari 2019
 * also fire where a cloud bends the current,
 * and say only which window holds an event, so they are asked about edges alone.
 */
export class Edges {
  /** In samples. */
  readonly width: number;
  /** The mean of `width` samples from each on, less the mean of those before. */
  readonly jumps: Float64Array;
  private readonly ambient = new Map<number, Ambient>();

  constructor(readonly stream: Stream) {
    this.width = Math.max(1, Math.round(EDGE_SECONDS * stream.rateHz));
    this.jumps = jumpsOf(stream.values, this.width);
  }

  /** The first edge from one time up to another, or -1. */
  next(fromSeconds: number, toSeconds: number): number {
    const { stream, jumps } = this;
    const to = indexAt(stream, toSeconds);
    for (let n = indexAt(stream, fromSeconds); n < to; n++) {
      if (!(Math.abs(jumps[n]) > this.leastAt(n))) continue;
      if (this.excess(n, this.noiseBandAt(n)) > 1) return n;
    }
    return -1;
  }

  /** The least change that counts. */
  leastAt(index: number): number {
    return this.stream.leastShare * Math.abs(this.stream.levels[index - 1]);
  }

  /** Estimated from the preceding seconds. NaN where there are too few samples. */
  noiseBandAt(index: number): NoiseBand {
    const second = Math.floor(timeAt(this.stream, index) + 1e-4);
    if (!this.ambient.has(second)) this.ambient.set(second, this.ambientOf(second));
    const { centre, mad, recurring } = this.ambient.get(second)!;
    const { alwaysShare, levels } = this.stream;
    const sure = alwaysShare * Math.abs(levels[index - 1]) || Infinity;
    const usual = Math.min(RECURRENCE.margin * recurring, sure);
    return { centre, limit: Math.max(EDGE_THRESHOLD * mad, usual, this.leastAt(index)) };
  }

  /** Over 1 at an edge. */
  excess(index: number, { centre, limit }: NoiseBand): number {
    const jump = this.jumps[index];
    return Math.min(Math.abs(jump), Math.abs(jump - centre)) / limit;
  }

  /** The first sample of an edge that has left the level before it. */
  onsetOf(index: number): number {
    const { values } = this.stream;
    const before = values.subarray(index - this.width, index);
    const level = before.reduce((sum, value) => sum + value) / this.width;
    const { limit } = this.noiseBandAt(index);
    const edge = values.subarray(index, index + this.width);
    return (
      index +
      Math.max(
        0,
        edge.findIndex((value) => Math.abs(value - level) > limit),
      )
    );
  }

  private ambientOf(second: number): Ambient {
    const { stream, jumps } = this;
    const upTo = (end: number): Float64Array =>
      presentValues(jumps, indexAt(stream, second - AMBIENT_SECONDS), indexAt(stream, end));
    const past = upTo(second);
    const usable = past.length >= Math.max(LEAST_SAMPLES, stream.rateHz) ? past : upTo(second + 2);
    if (usable.length < LEAST_SAMPLES) return { centre: NaN, mad: NaN, recurring: NaN };
    const { centre, mad } = spreadOf(usable);
    const { spans, spanSeconds } = RECURRENCE;
    const peaks = Array.from({ length: spans }, (_, n) => {
      const [from, to] = [n + 1, n].map((back) => indexAt(stream, second - back * spanSeconds));
      return presentValues(jumps, from, to).reduce(
        (most, x) => Math.max(most, Math.abs(x - centre)),
        0,
      );
    });
    return { centre, mad, recurring: Math.min(...peaks) };
  }
}

function jumpsOf(values: Float64Array, width: number): Float64Array {
  const jumps = new Float64Array(values.length).fill(NaN);
  let [sum, unbroken] = [0, 0];
  for (let n = 0; n < values.length; n++) {
    if (!Number.isFinite(values[n])) {
      sum = unbroken = 0;
      continue;
    }
    sum += values[n];
    if (++unbroken > width) sum -= 2 * values[n - width];
    if (unbroken > 2 * width) sum += values[n - 2 * width];
    if (unbroken >= 2 * width) jumps[n + 1 - width] = sum / width;
  }
  return jumps;
}
