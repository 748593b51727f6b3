import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { dersOf, type FeederConfig, type Order } from '@sunkeel/contracts';
import { type AuditEntry, AuditRepository } from '../audit/audit.repository.js';
import { FeederStateRepository } from '../feeder-states/feeder-state.repository.js';
import { OrderRow } from './order.entity.js';

/** What operators have asked of feeders and DERs. The controller carries it out. */
@Injectable()
export class OrderRepository {
  constructor(
    private readonly source: DataSource,
    private readonly states: FeederStateRepository = new FeederStateRepository(source),
    private readonly audit: AuditRepository = new AuditRepository(source),
  ) {}

  /** The orders for these feeders and their DERs. */
  of(
    feeders: readonly FeederConfig[],
    manager: EntityManager = this.source.manager,
  ): Promise<OrderRow[]> {
    return manager.findBy(OrderRow, [
      { scope: 'feeder', target: Any(feeders.map(({ id }) => id)) },
      { scope: 'der', target: Any(dersOf(feeders)) },
    ]);
  }

  /** Replaces the feeder's orders with what `revise` makes of them, and audits that. */
  revise(
    feeder: FeederConfig,
    entry: AuditEntry,
    revise: (orders: Order[]) => Order[],
  ): Promise<void> {
    return this.source.transaction(async (transaction) => {
      await this.states.markOrdersChanged(transaction, feeder.id);
      const before: Order[] = await this.of([feeder], transaction);
      const after = revise(before);
      await this.remove(
        transaction,
        before.filter((order) => !after.includes(order)),
      );
      await transaction.insert(
        OrderRow,
        after.filter((order) => !before.includes(order)),
      );
      await this.audit.add(transaction, entry);
    });
  }

  /** The transaction must hold the lock of the orders' feeder. */
  async remove(transaction: EntityManager, orders: readonly Order[]): Promise<void> {
    for (const { scope, target, kind } of orders) {
      await transaction.delete(OrderRow, { scope, target, kind });
    }
  }
}
