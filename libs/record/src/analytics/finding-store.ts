import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In } from 'typeorm';
import { type Finding, type MethodName, toMs } from '@sunkeel/contracts';
import { FindingRow, WatchRow } from './entities.js';

/** A finding as one step of a watch told it. */
export interface Revision {
  feeder: string;
  method: MethodName;
  /** The end of the step, in Unix seconds. */
  atSeconds: number;
  finding: Finding;
}

const END_LASTING = 'UPDATE findings SET end_at = greatest(start_at, w.through_at) FROM watches w';

/** Findings, and each watch's place. The two change together or not at all. */
@Injectable()
export class FindingStore {
  constructor(private readonly source: DataSource) {}

  place(watch: string): Promise<WatchRow | null> {
    return this.source.manager.findOneBy(WatchRow, { id: watch });
  }

  /** How far each watch has got, in Unix seconds. */
  async progress(): Promise<Map<string, number>> {
    const rows = await this.source.manager.find(WatchRow, {
      select: { id: true, throughAt: true },
    });
    return new Map(rows.map(({ id, throughAt }) => [id, throughAt.getTime() / 1000]));
  }

  /**
   * Moves a watch on from `before` and gives the findings that this changed. Null, with nothing
   * written, when another replica has already made the move.
   */
  commit(
    before: WatchRow | null,
    after: WatchRow,
    revisions: readonly Revision[],
  ): Promise<FindingRow[] | null> {
    return this.source.transaction(async (transaction) => {
      if (before && before.settings !== after.settings) {
        // The state that would have ended them is given up.
        await transaction.query(
          `${END_LASTING} WHERE w.id = $1 AND w.settings = $2 AND watch = w.id AND end_at IS NULL`,
          [before.id, before.settings],
        );
      }
      const { id, settings, throughAt, idle, state } = after;
      const moved = await transaction.query<unknown[]>(
        `INSERT INTO watches (id, settings, through_at, idle, state) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (id) DO UPDATE SET settings = $2, through_at = $3, idle = $4, state = $5
         WHERE watches.through_at = $6 RETURNING id`,
        [id, settings, throughAt, idle, JSON.stringify(state), before?.throughAt ?? null],
      );
      if (moved.length === 0) return null;
      const ids: string[] = [];
      for (const revision of revisions) ids.push(await save(transaction, id, revision));
      return ids.length === 0 ? [] : transaction.findBy(FindingRow, { id: In(ids) });
    });
  }

  /** Ends what watches other than these have left lasting, and deletes what ended before the time. */
  async prune(watches: readonly string[], before: Date): Promise<void> {
    await this.source.transaction(async (transaction) => {
      await transaction.query(
        `${END_LASTING} WHERE w.id <> ALL($1) AND watch = w.id AND end_at IS NULL`,
        [watches],
      );
      await transaction.query('DELETE FROM watches WHERE id <> ALL($1)', [watches]);
      // Operators' corrections are what models are trained on.
      await transaction.query(
        'DELETE FROM findings WHERE start_at < $1 AND end_at < $1 AND corrected_class IS NULL',
        [before],
      );
    });
  }
}

async function save(
  transaction: EntityManager,
  watch: string,
  { feeder, method, atSeconds, finding }: Revision,
): Promise<string> {
  const { key, kind, channel, startSeconds, endSeconds, summary, details, evidence } = finding;
  const identity = JSON.stringify([watch, method, key]);
  const id = createHash('sha256').update(identity).digest('hex').slice(0, 24);
  const endAt = endSeconds === null ? null : new Date(toMs(endSeconds));
  const revisedAt = new Date(toMs(atSeconds));
  const revised = { feeder, kind, channel, endAt, revisedAt, summary, details, evidence };
  const { affected } = await transaction.update(FindingRow, { id }, revised);
  if (affected === 0 && evidence) {
    const startAt = new Date(toMs(startSeconds));
    const row = { ...revised, id, watch, method, startAt, detectedAt: revisedAt };
    await transaction.insert(FindingRow, row);
  }
  return id;
}
