import type { EntityManager } from 'typeorm';
import { AuditRow } from './entities/operation.js';

export type AuditEntry = Pick<AuditRow, 'time' | 'actor' | 'action'> &
  Partial<Pick<AuditRow, 'feeder' | 'der' | 'reason' | 'detail' | 'commandId'>>;

/** Takes the transaction of the action itself, so that neither is stored without the other. */
export async function audit(transaction: EntityManager, entry: AuditEntry): Promise<void> {
  await transaction.insert(AuditRow, { reason: '', detail: {}, ...entry });
}
