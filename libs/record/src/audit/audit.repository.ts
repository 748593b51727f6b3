import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In } from 'typeorm';
import type { AuditQuery, AuditView, Page } from '@sunkeel/contracts';
import { deleteBatch } from '../delete-batch.js';
import { matching, pageOf } from '../paging.js';
import { AuditRow, auditView } from './audit.entity.js';

export type AuditEntry = Pick<AuditRow, 'time' | 'actor' | 'action'> &
  Partial<Pick<AuditRow, 'feeder' | 'der' | 'reason' | 'detail' | 'commandId'>>;

/** Who acts, and why. */
export type Attribution = Pick<AuditRow, 'actor' | 'reason'>;

@Injectable()
export class AuditRepository {
  constructor(private readonly source: DataSource) {}

  /** Takes the transaction of the action itself, so that neither is stored without the other. */
  async add(transaction: EntityManager, ...entries: AuditEntry[]): Promise<void> {
    const rows = entries.map((entry) => ({ reason: '', detail: {}, ...entry }));
    await transaction.insert(AuditRow, rows);
  }

  /** Deletes a batch of the entries from before the time. True when it found any. */
  pruneBefore(time: Date): Promise<boolean> {
    return deleteBatch(this.source.manager, 'audit', 'time < $1', time);
  }

  page({ feeder, der, actor, ...page }: AuditQuery): Promise<Page<AuditView>> {
    const entries = this.source
      .createQueryBuilder(AuditRow, 'entry')
      .leftJoinAndSelect('entry.command', 'command');
    matching(entries, { feeder, der, actor });
    return pageOf(entries, { time: 'time', tie: 'id', tieIsNumber: true }, page, auditView);
  }

  async byIds(ids: string[]): Promise<AuditView[]> {
    const options = { where: { id: In(ids) }, relations: { command: true } };
    return (await this.source.manager.find(AuditRow, options)).map(auditView);
  }
}
