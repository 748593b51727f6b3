import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type ClockView, isoTime, type LiveKind } from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import { type Change, ChangeLog } from './change-log.js';
import { LOADERS } from './live-items.js';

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
export class LiveFeed {
  constructor(
    private readonly source: DataSource,
    private readonly changes: ChangeLog,
    private readonly clock: Clock,
  ) {}

  time(): ClockView {
    return { now: isoTime(this.clock.now()), speed: this.clock.speed };
  }

  async *messages({ after, isAdmitted }: Listener, closed: AbortSignal): AsyncGenerator<string> {
    const head = await this.changes.latest();
    let position = Math.min(after ?? head, head);
    // An id from the future belongs to another record, or to this one before a restore.
    if (after !== undefined && after > head) yield message('reset', position, {});
    let tickedAtMs = -Infinity;
    for (;;) {
      const tickIsDue = performance.now() - tickedAtMs >= TICK_MS;
      const batch = position < this.changes.head ? await this.changes.after(position) : [];
      if ((tickIsDue || batch.length > 0) && !(await isAdmitted())) return;
      if (tickIsDue) {
        tickedAtMs = performance.now();
        yield message('clock', position, this.time());
      }
      if (batch.length === 0) {
        await this.changes.nextPoll(closed);
      } else if (batch[0].position > position + 1) {
        position = await this.changes.latest();
        yield message('reset', position, {});
      } else {
        yield await this.render(batch);
        position = batch.at(-1)!.position;
      }
    }
  }

  private async render(batch: Change[]): Promise<string> {
    const items = new Map<string, object>([['reset ', {}]]);
    for (const kind of Object.keys(LOADERS) as LiveKind[]) {
      const ids = batch.filter((change) => change.kind === kind).map(({ key }) => key);
      if (ids.length === 0) continue;
      for (const item of await LOADERS[kind](this.source.manager, ids))
        items.set(`${kind} ${item.id}`, item);
    }
    return batch
      .map(({ position, kind, key }) => {
        const item = items.get(`${kind} ${key}`);
        return item ? message(kind, position, item) : '';
      })
      .join('');
  }
}
