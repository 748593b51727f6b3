import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { messageOf } from '@sunkeel/contracts';
import { Health } from '../observation/health.js';
import { Log } from '../observation/log.js';

const STUCK_AFTER_MS = 30_000;
/** The share by which a period may be cut short, so that the routines of many feeders drift apart. */
const JITTER = 0.2;

/** A task that runs again and again in wall time, never twice at once, and outlives its errors. */
export class Routine {
  private timer: NodeJS.Timeout | undefined;
  private current: Promise<void> | undefined;
  private startedAtMs = 0;
  private again = false;
  private stopped = false;
  private failure: string | null = null;

  constructor(
    private readonly name: string,
    private readonly periodMs: number,
    private readonly task: () => Promise<void> | void,
    private readonly log: Log,
  ) {
    this.timer = setTimeout(() => this.wake(), 0);
  }

  /** Runs the task now, or once more after the run in hand. After a failure it keeps its period. */
  wake(): void {
    if (this.stopped) return;
    if (this.current) this.again = true;
    else if (this.failure === null) this.begin();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    clearTimeout(this.timer);
    await this.current;
  }

  problem(): string | null {
    const stuck = this.current && performance.now() - this.startedAtMs > STUCK_AFTER_MS;
    return stuck ? 'makes no progress' : this.failure;
  }

  private begin(): void {
    clearTimeout(this.timer);
    this.again = false;
    this.startedAtMs = performance.now();
    this.current = Promise.resolve()
      .then(this.task)
      .then(
        () => this.finish(null),
        (error: unknown) => this.finish(messageOf(error)),
      );
  }

  private finish(failure: string | null): void {
    this.failure = failure;
    this.current = undefined;
    if (failure !== null) this.log.warn(`${this.name} failed and will retry`, { cause: failure });
    if (this.stopped) return;
    if (this.again && failure === null) this.begin();
    else this.timer = setTimeout(() => this.begin(), this.periodMs * (1 - JITTER * Math.random()));
  }
}

/** Starts routines that count towards the service's health and stop with it. */
@Injectable()
export class Routines implements OnModuleDestroy {
  private readonly byName = new Map<string, Routine[]>();

  constructor(
    private readonly health: Health,
    private readonly log: Log,
  ) {}

  /** Routines of one name share one health check. */
  start(name: string, periodMs: number, task: () => Promise<void> | void): Routine {
    const routine = new Routine(name, periodMs, task, this.log);
    const group = this.byName.get(name) ?? [];
    group.push(routine);
    this.byName.set(name, group);
    this.health.check(name, () => group.map((each) => each.problem()).find(Boolean) ?? null);
    return routine;
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all([...this.byName.values()].flat().map((routine) => routine.stop()));
  }
}
