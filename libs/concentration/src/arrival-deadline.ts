import { type ConcentrationSettings, toleranceScale } from '@sunkeel/contracts';
import type { GuardedClock } from './guarded-clock.js';

/** The most that one tick counts for. In a longer one this process was stalled, and read nothing. */
const LONGEST_TICK_MS = 50;
/** A stamp this old is a wrong clock; a younger one is only late. */
const BEHIND_MS = 60_000;

/**
 * Decides how long data is waited for. Networks do not speed up with event time, so waits are
 * measured in listening time: wall time, less the moments when this process stood still.
 */
export class ArrivalDeadline {
  listenedMs = 0;
  /** Whether any measurement's timestamp has agreed with the clock. */
  clockConfirmed = false;
  readonly waitMs: number;
  /** Event time for each unit of wall time, in a tolerance. */
  readonly clockScale: number;
  private readonly aheadMs: number;
  private horizonMs = -Infinity;
  private wallMs: number | undefined;
  private readonly readings: { listenedMs: number; nowMs: number }[] = [];

  constructor(
    readonly clock: GuardedClock,
    settings: ConcentrationSettings,
    private readonly onClockCorrected: () => void,
  ) {
    this.waitMs = settings.waitSeconds * 1000;
    this.clockScale = toleranceScale(clock);
    this.aheadMs = settings.aheadSeconds * 1000 * this.clockScale;
  }

  tick(wallMs: number): void {
    this.listenedMs += Math.min(LONGEST_TICK_MS, wallMs - (this.wallMs ?? wallMs));
    this.wallMs = wallMs;
    const { readings, listenedMs } = this;
    readings.push({ listenedMs, nowMs: this.clock.now() });
    while (readings[0].listenedMs <= listenedMs - this.waitMs) {
      this.horizonMs = readings[0].nowMs;
      readings.shift();
    }
  }

  /**
   * The event time up to which a source is no longer waited for. A simulation can fall behind a
   * fast clock, so a source that is still sending may lag further. In real time that adds nothing.
   */
  expiredMs(heardAtMs: number): number {
    const sending = this.listenedMs - heardAtMs < this.waitMs;
    return this.horizonMs - (sending ? (this.clockScale - 1) * BEHIND_MS : 0);
  }

  /** `isPlausible` for a PMU or a meter, whose timestamps also tell whether a step of the clock was right. */
  admits(timeMs: number, nowMs: number): boolean {
    if (this.clock.compare(timeMs, nowMs)) {
      this.readings.length = 0;
      this.horizonMs = -Infinity;
      this.onClockCorrected();
      return false;
    }
    const plausible = this.isPlausible(timeMs, nowMs);
    this.clockConfirmed ||= plausible;
    return plausible;
  }

  /** Whether a timestamp is near enough to this machine's time. `nowMs` is the clock's reading. */
  isPlausible(timeMs: number, nowMs: number): boolean {
    // No readings are taken during a stall, so frames that queued meanwhile do not count as old.
    const referenceMs = Math.min(nowMs, this.readings[0]?.nowMs ?? nowMs);
    return timeMs <= nowMs + this.aheadMs && timeMs >= referenceMs - BEHIND_MS * this.clockScale;
  }
}
