import { type DataFrame, TIME_FLAGS } from '@sunkeel/c37118';
import type { PmuFrameCounts } from '@sunkeel/contracts';
import type { ReportingTimes } from './reporting-times.js';
import type { ArrivalDeadline } from './arrival-deadline.js';

const REMEMBERED_SLOTS = 256;
/** As a share of the time between two frames. */
const OFF_GRID = 0.25;
/** A longer leap forward is believed only when the next frame follows on from it. */
const LONGEST_JUMP_MS = 250;

/** Places one stream's frames on its reporting times, and follows how far the stream has got. */
export class Timeline {
  /** The end of the newest frame's slot, not counting lone stamps that leapt ahead. */
  reachedMs = -Infinity;
  private readonly seen = new Float64Array(REMEMBERED_SLOTS).fill(-1);
  private previousSlot = -Infinity;
  private previousFlags = 0;
  private repeatedSoc = -1;

  constructor(
    readonly times: ReportingTimes,
    private readonly deadline: ArrivalDeadline,
    private readonly counts: PmuFrameCounts,
  ) {}

  /** The frame's slot, or why it has none. */
  place(frame: DataFrame, nowMs: number): number | 'badClock' | 'leapSecond' | 'repeated' {
    const { times, seen } = this;
    const { timeMs } = frame;
    if (frame.fracsec > frame.config.timeBase || !this.deadline.admits(timeMs, nowMs)) {
      return 'badClock';
    }
    const exact = times.slotAt(timeMs);
    const slot = Math.round(exact);
    if (this.repeatsForLeap(frame) && times.timeOf(slot) < this.reachedMs) return 'leapSecond';
    if (Math.abs(exact - slot) > OFF_GRID) this.counts.offGrid++;
    if (seen[slot % REMEMBERED_SLOTS] === slot) return 'repeated';
    seen[slot % REMEMBERED_SLOTS] = slot;
    if (slot - this.previousSlot <= Math.max(1, LONGEST_JUMP_MS / times.stepMs)) {
      this.reachedMs = Math.max(this.reachedMs, times.timeOf(slot + 1));
    }
    this.previousSlot = slot;
    return slot;
  }

  /** An inserted second uses one SOC twice, the second time with "occurred". Unix time has one. */
  private repeatsForLeap({ soc, timeFlags }: DataFrame): boolean {
    const raised = timeFlags & ~this.previousFlags;
    this.previousFlags = timeFlags;
    if (raised & TIME_FLAGS.leapOccurred && !(timeFlags & TIME_FLAGS.leapDeletes)) {
      this.repeatedSoc = soc;
    }
    return soc === this.repeatedSoc;
  }
}
