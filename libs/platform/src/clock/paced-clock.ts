import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { type Cancel, Clock, type Tick, tickAtOrBefore } from './clock.js';

/** How far the clock may run behind and catch up. */
const TIMEOUT_MS = 250;
/** A timer added while the clock sleeps is noticed this soon. */
const LONGEST_SLEEP_MS = 20;

interface Timer {
  dueMs: number;
  periodMs: number;
  task: Tick;
  busy: boolean;
}

/**
 * For a simulation in one process. Ticks run in order of time, and each is awaited before time
 * moves on, so a busy machine slows the simulation down and does not change its physics.
 * It stands still until `run` is called.
 */
export class PacedClock extends Clock {
  private readonly timers = new Set<Timer>();
  private running = false;

  constructor(
    readonly speed: number,
    private nowMs: number,
    /** How long, on the wall, one task may hold up the others. */
    private readonly patienceMs = TIMEOUT_MS,
  ) {
    super();
  }

  now(): number {
    return this.nowMs;
  }

  every(periodMs: number, task: Tick, phaseMs = 0): Cancel {
    const dueMs = tickAtOrBefore(this.nowMs, periodMs, phaseMs) + periodMs;
    const timer = { dueMs, periodMs, task, busy: false };
    this.timers.add(timer);
    return () => this.timers.delete(timer);
  }

  /** Resolves when the clock has reached `endMs`, or has been stopped. */
  async run(endMs = Infinity): Promise<void> {
    this.running = true;
    let offsetMs = performance.now() - this.nowMs / this.speed;
    while (this.running) {
      const dueMs = this.nextDueMs(endMs);
      const waitMs = dueMs / this.speed + offsetMs - performance.now();
      if (waitMs >= 1) {
        await sleep(Math.min(waitMs, LONGEST_SLEEP_MS));
        const pacedMs = Math.floor((performance.now() - offsetMs) * this.speed);
        this.nowMs = Math.max(this.nowMs, Math.min(pacedMs, this.nextDueMs(endMs)));
        continue;
      }
      if (waitMs < -TIMEOUT_MS) offsetMs -= waitMs + TIMEOUT_MS;
      this.nowMs = dueMs;
      await this.fire([...this.timers].filter((timer) => timer.dueMs <= dueMs));
      if (dueMs >= endMs) this.stop();
    }
  }

  stop(): void {
    this.running = false;
  }

  private nextDueMs(endMs: number): number {
    let dueMs = endMs;
    for (const timer of this.timers) dueMs = Math.min(dueMs, timer.dueMs);
    return dueMs;
  }

  private async fire(timers: Timer[]): Promise<void> {
    const runs = timers.map(async (timer) => {
      const tickMs = timer.dueMs;
      timer.dueMs += timer.periodMs;
      if (timer.busy) return;
      timer.busy = true;
      await timer.task(tickMs);
      timer.busy = false;
    });
    let deadline: NodeJS.Timeout | undefined;
    const timeout = new Promise((resolve) => (deadline = setTimeout(resolve, this.patienceMs)));
    await Promise.race([Promise.all(runs), timeout]);
    clearTimeout(deadline);
    // Sockets get a turn, so what the tasks sent is read before the next tick.
    await nextTurn();
  }
}
