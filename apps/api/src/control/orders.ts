import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In } from 'typeorm';
import {
  ConflictError,
  type FeederConfig,
  type ManualBody,
  type ModeBody,
  type Order,
  rulingFor,
  toMs,
} from '@sunkeel/contracts';
import { Clock } from '@sunkeel/platform';
import {
  audit,
  type AuditEntry,
  dersOf,
  FeederStateRow,
  OrderRow,
  ordersFor,
} from '@sunkeel/record';

/** A whole feeder, or one of its DERs. */
export interface Target {
  feeder: FeederConfig;
  der: string | null;
}

/** Who acts, and why. */
export type Signature = Pick<Order, 'actor' | 'reason'>;

type Act = Pick<AuditEntry, 'action' | 'detail'> & Signature;

/** Stores operators' orders, each with its line in the audit trail. The controller carries them out. */
@Injectable()
export class Orders {
  constructor(
    private readonly source: DataSource,
    private readonly clock: Clock,
  ) {}

  /** A feeder's mode replaces those of its DERs, so that "shadow" leaves none of them sending. */
  setMode(target: Target, { mode }: ModeBody, by: Signature): Promise<void> {
    return this.act(target, { action: 'set-mode', detail: { mode }, ...by }, (transaction) =>
      replace(transaction, target, { kind: 'mode', mode, ...by }),
    );
  }

  setManual(
    target: Target,
    { windowSeconds, durationSeconds }: ManualBody,
    by: Signature,
  ): Promise<void> {
    const untilAt = new Date(this.clock.now() + toMs(durationSeconds));
    const act = { action: 'set-manual', detail: { windowSeconds, durationSeconds }, ...by };
    return this.act(target, act, async (transaction) => {
      await this.refuseIfOutranked(transaction, target);
      await replace(transaction, target, { kind: 'manual', windowSeconds, untilAt, ...by });
    });
  }

  endManual(target: Target, by: Signature): Promise<void> {
    return this.act(target, { action: 'end-manual', ...by }, async (transaction) => {
      await clearBelow(transaction, target, 'manual');
      await this.withdraw(transaction, target, 'manual');
    });
  }

  stop(target: Target, by: Signature): Promise<void> {
    return this.act(target, { action: 'stop', ...by }, (transaction) =>
      put(transaction, target, { kind: 'stop', ...by }),
    );
  }

  /** Releases only the stop at this level: a DER stopped on its own outlasts its feeder's stop. */
  release(target: Target, by: Signature): Promise<void> {
    return this.act(target, { action: 'release-stop', ...by }, (transaction) =>
      this.withdraw(transaction, target, 'stop'),
    );
  }

  private async act(
    { feeder, der }: Target,
    act: Act,
    change: (transaction: EntityManager) => Promise<void>,
  ): Promise<void> {
    await this.source.transaction(async (transaction) => {
      // Updating the row holds off other orders, and makes a decision under way start again.
      await transaction.upsert(FeederStateRow, { feeder: feeder.id, ordersChanged: true }, [
        'feeder',
      ]);
      await change(transaction);
      await audit(transaction, {
        time: new Date(this.clock.now()),
        feeder: feeder.id,
        der,
        ...act,
      });
    });
  }

  private async withdraw(
    transaction: EntityManager,
    target: Target,
    kind: Order['kind'],
  ): Promise<void> {
    const { affected } = await transaction.delete(OrderRow, { ...keyOf(target), kind });
    const feeder = target.feeder.id;
    if (
      !affected &&
      (await transaction.existsBy(OrderRow, { scope: 'feeder', target: feeder, kind }))
    ) {
      throw new ConflictError(`That order is for the whole feeder "${feeder}". End it there.`);
    }
  }

  /** A manual window that did nothing now would surprise someone when the stop or shadow ends. */
  private async refuseIfOutranked(
    transaction: EntityManager,
    { feeder, der }: Target,
  ): Promise<void> {
    const orders = await ordersFor(transaction, [feeder]);
    const modes = (der ? [der] : dersOf([feeder])).map(
      (id) => rulingFor(feeder, id, orders, this.clock.now()).mode,
    );
    if (modes.some((mode) => mode === 'automatic' || mode === 'manual')) return;
    const remedy =
      modes[0] === 'stop' ? 'is stopped. Release it' : 'is in shadow. Set it to automatic';
    throw new ConflictError(`${der ?? feeder.id} ${remedy} before you set a manual window.`);
  }
}

type NewOrder = Pick<Order, 'kind'> & Signature & Partial<Order>;

function keyOf({ feeder, der }: Target): Pick<Order, 'scope' | 'target'> {
  return der === null ? { scope: 'feeder', target: feeder.id } : { scope: 'der', target: der };
}

async function put(transaction: EntityManager, target: Target, order: NewOrder): Promise<void> {
  await transaction.upsert(OrderRow, { ...keyOf(target), ...order }, ['scope', 'target', 'kind']);
}

async function replace(transaction: EntityManager, target: Target, order: NewOrder): Promise<void> {
  await clearBelow(transaction, target, order.kind);
  await put(transaction, target, order);
}

async function clearBelow(
  transaction: EntityManager,
  { feeder, der }: Target,
  kind: Order['kind'],
): Promise<void> {
  if (der === null)
    await transaction.delete(OrderRow, { scope: 'der', target: In(dersOf([feeder])), kind });
}
