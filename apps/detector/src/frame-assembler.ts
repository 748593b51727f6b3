import type { ZoneSample } from '@sunkeel/contracts';
import type { FeederFrame, ZoneReading } from '@sunkeel/detection';

interface ZoneFeed {
  /** The time of the newest sample taken. */
  headMs: number;
  /** Whether that sample had a power. A zone that has none is not waited for. */
  live: boolean;
}

export interface FrameTiming {
  periodMs: number;
  /** How far other zones may run ahead of a live one before its sample counts as missing. */
  maxLagMs: number;
}

/** Lines up the samples of a feeder's zones into one frame for each period, with no holes. */
export class FrameAssembler {
  private readonly index: Map<string, number>;
  private readonly feeds: ZoneFeed[];
  private readonly waiting = new Map<number, (ZoneReading | null)[]>();
  private leaderMs: number;
  private abandonedUntilMs = -Infinity;

  /** `nextMs` is the time of the next frame to come out. */
  constructor(
    zones: readonly string[],
    private readonly timing: FrameTiming,
    public nextMs: number,
  ) {
    this.index = new Map(zones.map((zone, n) => [zone, n]));
    this.leaderMs = nextMs - timing.periodMs;
    this.feeds = zones.map(() => ({ headMs: this.leaderMs, live: true }));
  }

  /** False when samples before this one were passed over, and may be in the record. */
  follows(sample: ZoneSample): boolean {
    const n = this.index.get(sample.zone);
    if (n === undefined) return true;
    return sample.timeMs <= Math.max(this.feeds[n].headMs + this.timing.periodMs, this.nextMs);
  }

  /** False when the sample is new and its frame has already gone out. */
  add(sample: ZoneSample): boolean {
    const { timeMs, pKw, qKvar, batteryKw, pvKw } = sample;
    const n = this.index.get(sample.zone);
    if (n === undefined || timeMs % this.timing.periodMs !== 0) return true;
    const known = pKw !== null && qKvar !== null;
    const isNew = timeMs > this.feeds[n].headMs;
    if (isNew) this.feeds[n] = { headMs: timeMs, live: known };
    if (timeMs < this.nextMs) return !(isNew && known);
    this.leaderMs = Math.max(this.leaderMs, timeMs);
    if (known && sample.quality !== 'late') {
      const readings = this.waiting.get(timeMs) ?? this.feeds.map(() => null);
      readings[n] = { pKw, qKvar, batteryKw, pvKw };
      this.waiting.set(timeMs, readings);
    }
    return true;
  }

  /** Stops waiting for any sample before this time. */
  abandonUntil(timeMs: number): void {
    this.abandonedUntilMs = timeMs;
  }

  /** The next frame, or null while a sample of it may still come. */
  next(): FeederFrame | null {
    const timeMs = this.nextMs;
    if (timeMs >= this.abandonedUntilMs && !this.isComplete(timeMs)) return null;
    const readings = this.waiting.get(timeMs) ?? this.feeds.map(() => null);
    this.waiting.delete(timeMs);
    this.feeds.forEach((feed) => (feed.live &&= feed.headMs >= timeMs - this.timing.maxLagMs));
    this.nextMs += this.timing.periodMs;
    return { timeMs, readings };
  }

  private isComplete(timeMs: number): boolean {
    if (this.leaderMs < timeMs) return false;
    if (this.leaderMs > timeMs + this.timing.maxLagMs) return true;
    return this.feeds.every(({ headMs, live }) => headMs >= timeMs || !live);
  }
}
