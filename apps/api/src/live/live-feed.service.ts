import { EventEmitter, once } from 'node:events';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type ClockView, isoTime, type LiveItems, type LiveKind } from '@sunkeel/contracts';
import { Clock, Routines } from '@sunkeel/platform';
import {
  AlarmRepository,
  AuditRepository,
  type Change,
  ChangeRepository,
  CommandRepository,
  EventRepository,
  FindingRepository,
  ViolationRepository,
} from '@sunkeel/record';

const POLL_MS = 200;
const TICK_MS = 1000;

export interface Listener {
  /** The last position seen. Without it, the feed starts at the present. */
  after: number | undefined;
  isAdmitted(): Promise<boolean>;
}

function message(kind: string, position: number, data: object): string {
  return `id: ${position}\nevent: ${kind}\ndata: ${JSON.stringify(data)}\n\n`;
}

/** Server-sent events. Each listener reads the log at its own pace, so nothing queues in memory. */
@Injectable()
export class LiveFeedService implements OnApplicationBootstrap {
  /** The latest position, as of the last poll. */
  private head = 0;
  private readonly polls = new EventEmitter().setMaxListeners(0);
  private readonly sources: {
    [Kind in LiveKind]: { byIds(ids: string[]): Promise<LiveItems[Kind][]> };
  };

  constructor(
    private readonly changes: ChangeRepository,
    private readonly clock: Clock,
    private readonly routines: Routines,
    event: EventRepository,
    alarm: AlarmRepository,
    command: CommandRepository,
    audit: AuditRepository,
    finding: FindingRepository,
    violation: ViolationRepository,
  ) {
    this.sources = { event, alarm, command, audit, finding, violation };
  }

  onApplicationBootstrap(): void {
    const routine = this.routines.start('live feed', POLL_MS, async () => {
      try {
        if (await this.changes.numberNew()) routine.wake();
        this.head = await this.changes.latestPosition();
      } finally {
        this.polls.emit('poll');
      }
    });
  }

  time(): ClockView {
    return { now: isoTime(this.clock.now()), speed: this.clock.speed };
  }

  async *messages({ after, isAdmitted }: Listener, closed: AbortSignal): AsyncGenerator<string> {
    const head = await this.changes.latestPosition();
    let position = Math.min(after ?? head, head);
    // An id from the future belongs to another record, or to this one before a restore.
    if (after !== undefined && after > head) yield message('reset', position, {});
    let tickedAtMs = -Infinity;
    for (;;) {
      const tickIsDue = performance.now() - tickedAtMs >= TICK_MS;
      const batch = position < this.head ? await this.changes.after(position) : [];
      if ((tickIsDue || batch.length > 0) && !(await isAdmitted())) return;
      if (tickIsDue) {
        tickedAtMs = performance.now();
        yield message('clock', position, this.time());
      }
      if (batch.length === 0) {
        await once(this.polls, 'poll', { signal: closed });
      } else if (batch[0].position > position + 1) {
        position = await this.changes.latestPosition();
        yield message('reset', position, {});
      } else {
        yield await this.render(batch);
        position = batch.at(-1)!.position;
      }
    }
  }

  private async render(batch: Change[]): Promise<string> {
    const items = new Map<string, object>([['reset ', {}]]);
    for (const [kind, source] of Object.entries(this.sources)) {
      const ids = batch.filter((change) => change.kind === kind).map(({ key }) => key);
      if (ids.length === 0) continue;
      for (const item of await source.byIds(ids)) items.set(`${kind} ${item.id}`, item);
    }
    return batch
      .map(({ position, kind, key }) => {
        const item = items.get(`${kind} ${key}`);
        return item ? message(kind, position, item) : '';
      })
      .join('');
  }
}
