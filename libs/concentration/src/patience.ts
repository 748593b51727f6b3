import type { ConcentrationSettings } from '@sunkeel/contracts';

/** The most that one tick counts for. A longer pause was ours, and nothing was read during it. */
const LONGEST_TICK_MS = 50;
/** A stamp this old is a wrong clock; a younger one is only late. */
const BEHIND_MS = 60_000;

export interface EventClock {
  readonly speed: number;
  now(): number;
}

/**
 * Decides how long data is waited for. Networks do not speed up with event time, so waits are
 * measured in listening time: wall time, less the moments when this process stood still.
 */
export class Patience {
  listenedMs = 0;
  readonly waitMs: number;
  readonly aheadMs: number;
  private horizonMs = -Infinity;
  private wallMs: number | undefined;
  private readonly readings: { listenedMs: number; nowMs: number }[] = [];

  constructor(
    readonly clock: EventClock,
    settings: ConcentrationSettings,
  ) {
    this.waitMs = settings.waitSeconds * 1000;
    this.aheadMs = settings.aheadSeconds * 1000 * this.haste;
  }

  /** The clock's speed; a slow clock shortens no tolerance. */
  get haste(): number {
    return Math.max(1, this.clock.speed);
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
   * The event time up to which a source is no longer waited for. A simulation that has fallen
   * behind its own fast clock is waited for as long as it keeps sending.
   */
  expiredMs(heardAtMs: number): number {
    const catchingUp = this.clock.speed > 1 && this.listenedMs - heardAtMs < this.waitMs;
    return catchingUp ? -Infinity : this.horizonMs;
  }

  /** Whether a stamp can be believed. `nowMs` is the clock's reading. */
  believes(timeMs: number, nowMs: number): boolean {
    // The readings stand still while we do, so frames that queued meanwhile are not too old.
    const referenceMs = Math.min(nowMs, this.readings[0]?.nowMs ?? nowMs);
    return timeMs <= nowMs + this.aheadMs && timeMs >= referenceMs - BEHIND_MS * this.haste;
  }
}
