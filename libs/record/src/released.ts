/** `@sunkeel/platform/record`, as version 0.1 offered it. New code imports `@sunkeel/record`. */
import type { EntityManager } from 'typeorm';
import { dersOf, type FeederConfig } from '@sunkeel/contracts';
import { type AuditEntry, AuditRepository } from './audit/audit.repository.js';
import type { CommandRow } from './commands/command.entity.js';
import { CommandRepository } from './commands/command.repository.js';
import { FindingRow, WatchRow } from './findings/finding.entity.js';
import { Analytics1797724800004 } from './migrations/analytics.js';
import type { OrderRow } from './orders/order.entity.js';
import { OrderRepository } from './orders/order.repository.js';

export * from './index.js';
export { dersOf };
export { controlStateOf } from '@sunkeel/control';
export { databaseProvider } from './database.js';
export {
  FindingRepository as FindingStore,
  GridAlarmRepository as GridAlarmStore,
  PhasorBlockRepository as BlockStore,
  SampleRepository as SampleStore,
  TokenRepository as TokenStore,
} from './index.js';
export { prepared } from './prepared.js';
export { dueBlocks, packBlock } from './samples/sample-packing.js';

export const ANALYTICS_ENTITIES = [FindingRow, WatchRow];
export const ANALYTICS_MIGRATIONS = [Analytics1797724800004];

export function audit(transaction: EntityManager, ...entries: AuditEntry[]): Promise<void> {
  return new AuditRepository(transaction.dataSource).add(transaction, ...entries);
}

export function ordersFor(
  manager: EntityManager,
  feeders: readonly FeederConfig[],
): Promise<OrderRow[]> {
  return new OrderRepository(manager.dataSource).of(feeders, manager);
}

export function commandsInForce(
  manager: EntityManager,
  feeders: readonly FeederConfig[],
): Promise<Map<string, CommandRow>> {
  return new CommandRepository(manager.dataSource).inForce(dersOf(feeders), manager);
}
