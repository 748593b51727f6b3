import { type Environment, floorTo } from '@sunkeel/contracts';

/** A task must handle its own errors. It is given the tick's own time, however late it runs. */
export type Tick = (timeMs: number) => Promise<void> | void;
export type Cancel = () => void;

/**
 * Event time: the scale of the PMUs' timestamps, which a demo runs faster than the wall.
 * Networks do not speed up with it, so time-outs and retries stay in wall time.
 */
export abstract class Clock {
  /** Seconds of event time in a second of wall time. */
  abstract readonly speed: number;

  /** Unix milliseconds. */
  abstract now(): number;

  /** For durations: it runs at the clock's speed, and does not step when the wall clock is set. */
  steadyMs(): number {
    return this.now();
  }

  /** Runs the task `phaseMs` after each UTC multiple of the period. Runs never overlap. */
  abstract every(periodMs: number, task: Tick, phaseMs?: number): Cancel;
}

export function tickAtOrBefore(timeMs: number, periodMs: number, phaseMs: number): number {
  return floorTo(timeMs - phaseMs, periodMs) + phaseMs;
}

/** A fixed function of the wall clock, so separate processes agree. Missed ticks are skipped. */
export class ScaledClock extends Clock {
  /** At wall time `originMs` the clock reads `startMs`. The defaults give the wall clock itself. */
  constructor(
    readonly speed: number = 1,
    private readonly startMs: number = 0,
    private readonly originMs: number = 0,
  ) {
    super();
  }

  now(): number {
    return Math.floor(this.startMs + (Date.now() - this.originMs) * this.speed);
  }

  override steadyMs(): number {
    return performance.now() * this.speed;
  }

  every(periodMs: number, task: Tick, phaseMs = 0): Cancel {
    let lastMs = tickAtOrBefore(this.now(), periodMs, phaseMs);
    let timer: NodeJS.Timeout | undefined;
    let cancelled = false;
    const arm = (): void => {
      // Capped at one period, so that a wall clock that is set back does not stall the task.
      const waitMs = Math.min(periodMs, lastMs + periodMs - this.now());
      if (!cancelled) timer = setTimeout(() => void run(), Math.max(0, waitMs / this.speed));
    };
    const run = async (): Promise<void> => {
      const tickMs = tickAtOrBefore(this.now(), periodMs, phaseMs);
      if (tickMs !== lastMs) {
        lastMs = tickMs;
        await task(tickMs);
      }
      arm();
    };
    arm();
    return () => {
      cancelled = true;
      clearTimeout(timer);
    };
  }
}

export function clockFrom(env: Environment): Clock {
  const origin = env.SUNKEEL_CLOCK_ORIGIN;
  if (origin === undefined) return new ScaledClock();
  const startMs = Date.parse(env.SUNKEEL_CLOCK_START ?? origin);
  return new ScaledClock(env.SUNKEEL_CLOCK_SPEED, startMs, Date.parse(origin));
}
