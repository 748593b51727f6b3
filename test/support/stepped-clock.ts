import { type Cancel, Clock, type Tick, tickAtOrBefore } from '@sunkeel/platform';

/** Moves only when told, and waits for each tick however long it takes. */
export class SteppedClock extends Clock {
  readonly speed = 1;
  private readonly timers = new Set<{ dueMs: number; periodMs: number; task: Tick }>();

  constructor(private nowMs: number) {
    super();
  }

  now(): number {
    return this.nowMs;
  }

  every(periodMs: number, task: Tick, phaseMs = 0): Cancel {
    const dueMs = tickAtOrBefore(this.nowMs, periodMs, phaseMs) + periodMs;
    const timer = { dueMs, periodMs, task };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  async advance(seconds: number): Promise<void> {
    const endMs = this.nowMs + seconds * 1000;
    for (;;) {
      const [next] = [...this.timers].sort((a, b) => a.dueMs - b.dueMs);
      if (!next || next.dueMs > endMs) break;
      this.nowMs = next.dueMs;
      next.dueMs += next.periodMs;
      await next.task(this.nowMs);
    }
    this.nowMs = endMs;
  }

  /** Time passes and its ticks are lost, as in a process that was frozen. */
  skip(seconds: number): void {
    this.nowMs += seconds * 1000;
    for (const timer of this.timers) {
      while (timer.dueMs <= this.nowMs) timer.dueMs += timer.periodMs;
    }
  }
}
