import type { EntityManager } from 'typeorm';
import { AuditRow } from './entities/operation.js';

export type AuditEntry = Pick<AuditRow, 'time' | 'actor' | 'action'> &
  Partial<Pick<AuditRow, 'feeder' | 'der' | 'reason' | 'detail' | 'commandId'>>;

/** Takes the transaction of the action itself, so that neither is stored without the other. */
export async function audit(transaction: EntityManager, ...entries: AuditEntry[]): Promise<void> {
  await transaction.insert(
    AuditRow,
    entries.map((entry) => ({ reason: '', detail: {}, ...entry })),
  );
}
