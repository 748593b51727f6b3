import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { LiveKind } from '@sunkeel/contracts';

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
 * The record's changes in one order, without gaps, for the live feed. Triggers note each change.
 * Writers commit out of the order of their ids, so a change is numbered only once it is visible.
 */
@Injectable()
export class ChangeRepository {
  constructor(private readonly source: DataSource) {}

  async latestPosition(): Promise<number> {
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

  /** Numbers a batch of new changes. True when more may be waiting. */
  async numberNew(): Promise<boolean> {
    const waiting = await this.source.query<unknown[]>('SELECT FROM new_changes LIMIT 1');
    if (waiting.length === 0) return false;
    return this.source.transaction(async (transaction) => {
      await transaction.query('SELECT pg_advisory_xact_lock($1)', [NUMBERING_LOCK]);
      const [{ count }] = await transaction.query<{ count: number }[]>(
        `WITH head AS (SELECT coalesce(max(position), 0) AS position FROM changes),
         taken AS (DELETE FROM new_changes WHERE id = ANY (ARRAY(
           SELECT id FROM new_changes ORDER BY id LIMIT $1 FOR UPDATE SKIP LOCKED)) RETURNING *),
         trimmed AS (DELETE FROM changes WHERE position <= (SELECT position FROM head) - $2),
         numbered AS (INSERT INTO changes (position, kind, key)
           SELECT head.position + row_number() OVER (ORDER BY id), kind, key FROM taken, head)
         SELECT count(*)::int FROM taken`,
        [NUMBERED_AT_ONCE, KEPT_CHANGES],
      );
      return count === NUMBERED_AT_ONCE;
    });
  }
}
