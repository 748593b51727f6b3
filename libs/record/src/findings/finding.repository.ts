import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import {
  Between,
  DataSource,
  type EntityManager,
  In,
  IsNull,
  LessThan,
  MoreThanOrEqual,
  Not,
  type SelectQueryBuilder,
} from 'typeorm';
import {
  ConflictError,
  type Finding,
  type FindingDetail,
  type FindingEntry,
  type FindingQuery,
  type MethodName,
  type Page,
  SEVERITIES,
  toMs,
} from '@sunkeel/contracts';
import { type Attribution, AuditRepository } from '../audit/audit.repository.js';
import { matching, pageOf } from '../paging.js';
import { type EventClass, findingEntry, FindingRow, WatchRow } from './finding.entity.js';

/** A finding as one step of a watch reported it. */
export interface Revision {
  feeder: string;
  method: MethodName;
  /** The end of the step, in Unix seconds. */
  atSeconds: number;
  finding: Finding;
}

const END_LASTING = 'UPDATE findings SET end_at = greatest(start_at, w.through_at) FROM watches w';

/** Findings, and how far each watch has got. The two change together or not at all. */
@Injectable()
export class FindingRepository {
  constructor(
    private readonly source: DataSource,
    private readonly audit: AuditRepository = new AuditRepository(source),
  ) {}

  /** Where the watch stands; null before its first step. */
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
   * written, when another replica has already made the move. `alongside` runs in the same transaction.
   */
  commit(
    before: WatchRow | null,
    after: WatchRow,
    revisions: readonly Revision[],
    alongside?: (transaction: EntityManager) => Promise<void>,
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
      await alongside?.(transaction);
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
      await transaction.delete(WatchRow, { id: Not(In([...watches])) });
      // Corrected findings are kept, because models are trained on them.
      const old = LessThan(before);
      await transaction.delete(FindingRow, { startAt: old, endAt: old, correctedClass: IsNull() });
    });
  }

  /** The oldest incident that has not been compared with the commands. */
  nextUnjudgedIncident(): Promise<FindingRow | null> {
    return this.unjudgedIncidents(this.source.manager).orderBy('f.startAt').limit(1).getOne();
  }

  /**
   * Stores an incident's new summary, severity and details, and runs `alongside` in the same transaction.
   * False, with nothing written, when it has been judged or revised since it was read.
   */
  saveJudgement(
    { id, revisedAt, summary, severity, details }: FindingRow,
    alongside: (transaction: EntityManager) => Promise<void> | void,
  ): Promise<boolean> {
    return this.source.transaction(async (transaction) => {
      const unchanged = this.unjudgedIncidents(transaction).andWhere({ id, revisedAt });
      if (!(await unchanged.setLock('pessimistic_write').getOne())) return false;
      await transaction.update(FindingRow, id, { summary, severity, details });
      await alongside(transaction);
      return true;
    });
  }

  /** Sets an event's class; null withdraws the correction. Gives null when there is no such finding. */
  correct(
    id: string,
    corrected: EventClass | null,
    by: Attribution,
    time: Date,
  ): Promise<FindingEntry | null> {
    return this.source.transaction(async (transaction) => {
      const lock = { mode: 'pessimistic_write' } as const;
      const row = await transaction.findOne(FindingRow, { where: { id }, lock });
      if (!row) return null;
      if (row.method !== 'events') {
        throw new ConflictError(
          `Only findings of the method events have a class, and this one is of ${row.method}.`,
        );
      }
      if (row.correctedClass === corrected) return findingEntry(row);
      const correction = {
        correctedClass: corrected,
        correctedBy: corrected && by.actor,
        correctedAt: corrected && time,
      };
      await transaction.update(FindingRow, id, correction);
      await this.audit.add(transaction, {
        time,
        action: corrected ? 'correct-class' : 'withdraw-correction',
        feeder: row.feeder,
        detail: { finding: id, class: (corrected ?? row.correctedClass)! },
        ...by,
      });
      return findingEntry({ ...row, ...correction });
    });
  }

  /** The watch's events that have features and an operator's class, newest first. */
  correctedEvents(watch: string, limit: number): Promise<FindingRow[]> {
    return this.source
      .createQueryBuilder(FindingRow, 'f')
      .where({ method: 'events', watch, correctedClass: Not(IsNull()) })
      .andWhere(`jsonb_typeof(f.details->'features') = 'array'`)
      .orderBy('f.startAt', 'DESC')
      .limit(limit)
      .getMany();
  }

  /** The method's findings that start in the span, oldest first. */
  startingBetween(method: MethodName, fromMs: number, toMs: number): Promise<FindingRow[]> {
    return this.source.manager.find(FindingRow, {
      where: { method, startAt: Between(new Date(fromMs), new Date(toMs)) },
      order: { startAt: 'ASC' },
    });
  }

  /** The critical findings that last, or that ended at or after the time. */
  criticalSince(time: Date): Promise<FindingRow[]> {
    return this.source.manager.findBy(FindingRow, [
      { severity: 'critical', endAt: IsNull() },
      { severity: 'critical', endAt: MoreThanOrEqual(time) },
    ]);
  }

  page(query: FindingQuery): Promise<Page<FindingEntry>> {
    const { feeder, watch, method, kind, channel, minSeverity, state, ...page } = query;
    const findings = this.source.createQueryBuilder(FindingRow, 'finding');
    matching(findings, { feeder, watch, method, kind, channel });
    if (minSeverity) {
      const severities = SEVERITIES.slice(SEVERITIES.indexOf(minSeverity));
      findings.andWhere(`coalesce(finding.severity, 'info') IN (:...severities)`, { severities });
    }
    if (state) findings.andWhere(`finding.endAt IS ${state === 'lasting' ? 'NULL' : 'NOT NULL'}`);
    return pageOf(findings, { time: 'startAt', tie: 'id' }, page, findingEntry);
  }

  async detail(id: string): Promise<FindingDetail | null> {
    const findings = this.source.createQueryBuilder(FindingRow, 'finding');
    const row = await findings.where({ id }).addSelect('finding.evidence').getOne();
    return row && { ...findingEntry(row), ...row.evidence };
  }

  async byIds(ids: string[]): Promise<FindingEntry[]> {
    return (await this.source.manager.findBy(FindingRow, { id: In(ids) })).map(findingEntry);
  }

  private unjudgedIncidents(manager: EntityManager): SelectQueryBuilder<FindingRow> {
    return manager
      .createQueryBuilder(FindingRow, 'f')
      .where(`f.method = 'incidents' AND f.kind = 'incident' AND f.details->'expected' IS NULL`);
  }
}

async function save(
  transaction: EntityManager,
  watch: string,
  { feeder, method, atSeconds, finding }: Revision,
): Promise<string> {
  const { key, kind, severity, channel, startSeconds, endSeconds, summary, details, evidence } =
    finding;
  const identity = JSON.stringify([watch, method, key]);
  const id = createHash('sha256').update(identity).digest('hex').slice(0, 24);
  const endAt = endSeconds === null ? null : new Date(toMs(endSeconds));
  const revisedAt = new Date(toMs(atSeconds));
  const revised = { feeder, kind, severity, channel, endAt, revisedAt, summary, details, evidence };
  const { affected } = await transaction.update(FindingRow, { id }, revised);
  if (affected === 0 && evidence) {
    const startAt = new Date(toMs(startSeconds));
    const row = { ...revised, id, watch, method, startAt, detectedAt: revisedAt };
    await transaction.insert(FindingRow, row);
  }
  return id;
}
