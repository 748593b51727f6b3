import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import {
  CONTROLLER_ACTOR,
  dersOf,
  type FeederConfig,
  type Order,
  type Site,
} from '@sunkeel/contracts';
import {
  applyInstruction,
  carryOrders,
  type Instruction,
  isStopped,
  type Target,
} from '@sunkeel/control';
import { AuditRepository } from '../audit/audit.repository.js';
import { DerRepository } from '../ders/der.repository.js';
import { FeederStateRepository } from '../feeder-states/feeder-state.repository.js';
import { OrderRow } from './order.entity.js';

/** What operators have asked of feeders and DERs. The controller carries it out. */
@Injectable()
export class OrderRepository {
  constructor(
    private readonly source: DataSource,
    private readonly states: FeederStateRepository = new FeederStateRepository(source),
    private readonly ders: DerRepository = new DerRepository(source),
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

  /** Every stop, also those of DERs that the site no longer has. */
  stops(): Promise<OrderRow[]> {
    return this.source.manager.findBy(OrderRow, { kind: 'stop' });
  }

  /** Applies an operator's instruction, given at `time`, and audits it. */
  give(target: Target, instruction: Instruction, time: Date): Promise<void> {
    const { feeder, der } = target;
    return this.source.transaction(async (transaction) => {
      await this.states.markOrdersChanged(transaction, feeder.id);
      const before = await this.of([feeder], transaction);
      const after = applyInstruction(before, target, instruction, time.getTime());
      await this.replace(transaction, before, after);
      await this.ders.add(transaction, feeder);
      const ders = der === null ? dersOf([feeder]) : [der];
      if (instruction.action === 'stop') await this.ders.setReleased(transaction, ders, false);
      if (instruction.action === 'release-stop') {
        await this.ders.setReleased(
          transaction,
          ders.filter((id) => !isStopped(feeder.id, id, after)),
          true,
        );
      }
      const detail = Object.entries('detail' in instruction ? instruction.detail : {}).map(
        ([key, value]) => [key, typeof value === 'boolean' ? String(value) : value],
      );
      await this.audit.add(transaction, {
        ...instruction,
        detail: Object.fromEntries(detail),
        time,
        feeder: feeder.id,
        der,
      });
    });
  }

  /** Carries the orders over to a site file's names, and gives them as they then stand. */
  followSite(site: Site, time: Date): Promise<Order[]> {
    return this.source.transaction(async (transaction) => {
      await transaction.query('LOCK TABLE orders IN EXCLUSIVE MODE');
      const before: Order[] = await transaction.find(OrderRow);
      const after = carryOrders(before, await this.ders.inSite(transaction), site);
      await this.replace(transaction, before, after);
      await this.ders.place(transaction, site.feeders);
      await this.auditOwn(
        transaction,
        'carry-order',
        after.filter((order) => !before.includes(order)),
        time,
      );
      return after;
    });
  }

  /** Stores the stops that gateways hold and the record lacks. The transaction must hold their feeder's lock. */
  async adopt(transaction: EntityManager, stops: readonly Order[], time: Date): Promise<void> {
    await this.replace(transaction, [], stops);
    await this.auditOwn(transaction, 'adopt-stop', stops, time);
  }

  /** The transaction must hold the lock of the orders' feeder. */
  async remove(transaction: EntityManager, orders: readonly Order[]): Promise<void> {
    for (const { scope, target, kind } of orders)
      await transaction.delete(OrderRow, { scope, target, kind });
  }

  private async replace(
    transaction: EntityManager,
    before: readonly Order[],
    after: readonly Order[],
  ): Promise<void> {
    await this.remove(
      transaction,
      before.filter((order) => !after.includes(order)),
    );
    await transaction.insert(
      OrderRow,
      after.filter((order) => !before.includes(order)),
    );
  }

  private auditOwn(
    transaction: EntityManager,
    action: string,
    orders: readonly Order[],
    time: Date,
  ): Promise<void> {
    const entries = orders.map(({ scope, target, kind, reason }) => {
      return { time, action, actor: CONTROLLER_ACTOR, [scope]: target, reason, detail: { kind } };
    });
    return this.audit.add(transaction, ...entries);
  }
}
