import { EventEmitter, once } from 'node:events';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { LiveKind } from '@sunkeel/contracts';
import { Routines } from '@sunkeel/platform';

const POLL_MS = 200;
const KEPT_CHANGES = 100_000;
const NUMBERED_AT_ONCE = 5000;
const READ_AT_ONCE = 200;
const NUMBERING_LOCK = 0x53_4b_4c_10;

export interface Change {
  position: number;
  /** `reset`: changes before this one were lost. */
  kind: LiveKind | 'reset';
  key: string;
}

/**
 * The record's changes in one order, without gaps. Writers commit out of the order of their ids,
 * so a change gets its position only once it is visible, from one api at a time.
 */
@Injectable()
export class ChangeLog implements OnApplicationBootstrap {
  /** The latest position, as of the last poll. */
  head = 0;
  private readonly polls = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly source: DataSource,
    private readonly routines: Routines,
  ) {}

  onApplicationBootstrap(): void {
    const routine = this.routines.start('live feed', POLL_MS, async () => {
      try {
        if ((await this.numberNewChanges()) === NUMBERED_AT_ONCE) routine.wake();
        this.head = await this.latest();
      } finally {
        this.polls.emit('poll');
      }
    });
  }

  async latest(): Promise<number> {
    const [{ head }] = await this.source.query<{ head: number }[]>(
      'SELECT coalesce(max(position), 0)::float8 AS head FROM changes',
    );
    return head;
  }

  after(position: number): Promise<Change[]> {
    return this.source.query(
      `SELECT position::float8, kind, key FROM changes c
       WHERE c.position > $1 ORDER BY c.position LIMIT $2`,
      [position, READ_AT_ONCE],
    );
  }

  async nextPoll(signal: AbortSignal): Promise<void> {
    await once(this.polls, 'poll', { signal });
  }

  private async numberNewChanges(): Promise<number> {
    const waiting = await this.source.query<unknown[]>('SELECT FROM new_changes LIMIT 1');
    if (waiting.length === 0) return 0;
    return this.source.transaction(async (transaction) => {
      await transaction.query('SELECT pg_advisory_xact_lock($1)', [NUMBERING_LOCK]);
      const [{ count }] = await transaction.query<{ count: number }[]>(
        `WITH head AS (SELECT coalesce(max(position), 0) AS position FROM changes),
         taken AS (DELETE FROM new_changes WHERE id = ANY (ARRAY(
           SELECT id FROM new_changes ORDER BY id LIMIT $1 FOR UPDATE SKIP LOCKED)) RETURNING *),
         trimmed AS (DELETE FROM changes WHERE position <= (SELECT position FROM head) - $2),
         numbered AS (INSERT INTO changes
           SELECT head.position + row_number() OVER (ORDER BY id), kind, key FROM taken, head)
         SELECT count(*)::int FROM taken`,
        [NUMBERED_AT_ONCE, KEPT_CHANGES],
      );
      return count;
    });
  }
}
