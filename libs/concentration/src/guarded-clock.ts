import { toleranceScale } from '@sunkeel/contracts';

/** A smaller change of the clock is followed at once. */
const LEAST_STEP_MS = 1000;
/** A step is followed once no measurement has sided with the old time for this long. */
const AGREEMENT_MS = 1000;

export interface EventClock {
  readonly speed: number;
  now(): number;
  /** Runs at the clock's speed, and never steps. Without it, steps go unnoticed. */
  steadyMs?(): number;
}

/**
 * This machine's clock, without the steps that the measurements do not share. After a step it counts
 * on from the old time, until the clock steps back or the PMUs' timestamps agree with the new time.
 */
export class GuardedClock implements EventClock {
  /** How far the machine's clock is ahead of this one; 0 unless a step is being ignored. */
  stepMs = 0;
  /** The machine's clock less steady time, when it was last followed. */
  private originMs: number | undefined;
  private oldTimeSeenMs = -Infinity;

  constructor(private readonly machine: EventClock) {}

  get speed(): number {
    return this.machine.speed;
  }

  now(): number {
    const nowMs = this.machine.now();
    const originMs = nowMs - (this.machine.steadyMs?.() ?? nowMs);
    const stepMs = Math.round(originMs - (this.originMs ?? originMs));
    const stepped = Math.abs(stepMs) > LEAST_STEP_MS * toleranceScale(this);
    if (!stepped) this.originMs = originMs;
    else if (this.stepMs === 0) this.oldTimeSeenMs = nowMs - stepMs;
    this.stepMs = stepped ? stepMs : 0;
    return nowMs - this.stepMs;
  }

  /** Takes a measurement's timestamp, and this clock's reading. True when it now follows the step. */
  compare(stampMs: number, nowMs: number): boolean {
    if (this.stepMs === 0) return false;
    const nearerNew = Math.abs(stampMs - nowMs - this.stepMs) < Math.abs(stampMs - nowMs);
    if (!nearerNew) this.oldTimeSeenMs = nowMs;
    if (!nearerNew || nowMs - this.oldTimeSeenMs < AGREEMENT_MS * toleranceScale(this))
      return false;
    this.originMs = undefined;
    this.stepMs = 0;
    return true;
  }
}
