import type { FrameTime, StationReading, StreamConfig } from '@sunkeel/c37118';

const MAX_JUMP_MS = 60_000;

export interface PlayedFrame {
  config: StreamConfig;
  /** The recorded stamp. */
  stamp: FrameTime;
  /** The recorded time, with the jumps of its clock taken out. */
  timeMs: number;
  readings: StationReading[];
}

/** One C37.118 stream of a recording. */
export interface Track {
  /** The configuration of the first frame. */
  config: StreamConfig;
  firstMs: number;
  lastMs: number;
  /** Reads the file again on each call. */
  frames(): AsyncIterable<PlayedFrame[]>;
}

/**
 * Shortens each jump of over a minute to a second or less, by whole seconds, so that a stray stamp
 * or a night between two recordings does not stall a replay.
 */
export class ReplayTime {
  private shiftMs = 0;
  private lastMs = NaN;

  next(recordedMs: number): number {
    const stepMs = recordedMs - this.lastMs;
    if (Math.abs(stepMs) > MAX_JUMP_MS) this.shiftMs -= (Math.ceil(stepMs / 1000) - 1) * 1000;
    this.lastMs = recordedMs;
    return recordedMs + this.shiftMs;
  }
}
