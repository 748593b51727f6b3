import { ConflictException, Injectable, NotFoundException } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  type CorrectionBody,
  type FindingDetail,
  type FindingEntry,
  type FindingQuery,
  isoTime,
  type Page,
} from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import { audit, FindingRow, findingView } from '@sunkeel/record';
import type { Signature } from '../control/orders.js';
import { matching, pageOf } from '../http/paging.js';

type EventClass = CorrectionBody['class'];

/** What the diagnostics have found, and operators' corrections of it. */
@Injectable()
export class Findings {
  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
  ) {}

  async list(query: FindingQuery): Promise<Page<FindingEntry>> {
    const { feeder, watch, method, kind, channel, state, ...page } = query;
    const findings = this.source.createQueryBuilder(FindingRow, 'finding');
    matching(findings, { feeder, watch, method, kind, channel });
    if (state) findings.andWhere(`finding.endAt IS ${state === 'lasting' ? 'NULL' : 'NOT NULL'}`);
    const { items, next } = await pageOf(
      findings,
      { time: 'startAt', tie: 'id' },
      page,
      (row) => row,
    );
    return { items: await findingEntries(this.source.manager, items), next };
  }

  async detail(id: string): Promise<FindingDetail> {
    const findings = this.source.createQueryBuilder(FindingRow, 'finding');
    const row =
      (await matching(findings, { id }).addSelect('finding.evidence').getOne()) ?? missing(id);
    const [entry] = await findingEntries(this.source.manager, [row]);
    return { ...entry, ...row.evidence };
  }

  /** Null withdraws the correction. What changes nothing is not audited. */
  correct(id: string, corrected: EventClass | null, by: Signature): Promise<FindingEntry> {
    const time = new Date(this.clock.now());
    return this.source.transaction(async (transaction) => {
      const lock = { mode: 'pessimistic_write' } as const;
      const row = (await transaction.findOne(FindingRow, { where: { id }, lock })) ?? missing(id);
      if (row.method !== 'events') {
        throw new ConflictException(
          `Only findings of the method events have a class, and this one is of ${row.method}.`,
        );
      }
      const [before] = await findingEntries(transaction, [row]);
      const standing = before.correction?.class ?? null;
      if (standing === corrected) return before;
      await transaction.query(
        'UPDATE findings SET corrected_class = $2, corrected_by = $3, corrected_at = $4 WHERE id = $1',
        [id, corrected, corrected && by.actor, corrected && time],
      );
      await audit(transaction, {
        time,
        action: corrected ? 'correct-class' : 'withdraw-correction',
        feeder: row.feeder,
        detail: { finding: id, class: (corrected ?? standing)! },
        ...by,
      });
      return {
        ...before,
        correction: corrected && { class: corrected, by: by.actor, at: isoTime(time) },
      };
    });
  }
}

export async function findingEntries(
  manager: EntityManager,
  rows: readonly FindingRow[],
): Promise<FindingEntry[]> {
  const found = await manager.query<{ id: string; class: EventClass; by: string; at: Date }[]>(
    `SELECT id, corrected_class AS class, corrected_by AS by, corrected_at AS at
     FROM findings WHERE id = ANY ($1) AND corrected_class IS NOT NULL`,
    [rows.map(({ id }) => id)],
  );
  const corrections = new Map(
    found.map(({ id, at, ...rest }) => [id, { ...rest, at: isoTime(at) }]),
  );
  return rows.map((row) => ({ ...findingView(row), correction: corrections.get(row.id) ?? null }));
}

function missing(id: string): never {
  throw new NotFoundException(`No finding has the id "${id}".`);
}
