import type { IntervalDetection, ZoneEvent } from '@sunkeel/contracts';
import type { ZoneReading } from './frame.js';

export type ZoneDetection = IntervalDetection['zones'][number];

/** One policy's way to find the events of one zone. */
export interface ZoneDetector {
  /** Takes sample `k` of the interval, and adds to `changed` the events that cannot wait for its end. */
  take(k: number, timeMs: number, reading: ZoneReading | null, changed: ZoneEvent[]): void;
  closeInterval(startMs: number, endMs: number): ZoneDetection;
}
