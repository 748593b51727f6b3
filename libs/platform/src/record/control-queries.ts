import { type EntityManager, In } from 'typeorm';
import type { FeederConfig } from '@sunkeel/contracts';
import { CommandRow } from './entities/control.js';
import { OrderRow } from './entities/operation.js';

export function dersOf(feeders: readonly FeederConfig[]): string[] {
  return feeders.flatMap((feeder) => feeder.zones.map((zone) => zone.der.id));
}

/** The operators' orders for these feeders and their DERs. */
export function ordersFor(
  manager: EntityManager,
  feeders: readonly FeederConfig[],
): Promise<OrderRow[]> {
  return manager.findBy(OrderRow, [
    { scope: 'feeder', target: In(feeders.map(({ id }) => id)) },
    { scope: 'der', target: In(dersOf(feeders)) },
  ]);
}

/** Each DER's command in force, by the DER's id. */
export async function commandsInForce(
  manager: EntityManager,
  feeders: readonly FeederConfig[],
): Promise<Map<string, CommandRow>> {
  const rows = await manager.findBy(CommandRow, { inForce: true, der: In(dersOf(feeders)) });
  return new Map(rows.map((row) => [row.der, row]));
}
