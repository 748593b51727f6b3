import { type EntityManager, In } from 'typeorm';
import type { FeederConfig } from '@sunkeel/contracts';
import { type ControlState, initialControlState } from '@sunkeel/control';
import { CommandRow, type FeederStateRow } from './entities/control.js';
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

/** A feeder starts afresh when its policy changes: one policy's windows mean nothing to another. */
export function controlStateOf(
  feeder: FeederConfig,
  row: Pick<FeederStateRow, 'policy' | 'state'> | undefined,
): ControlState {
  return row?.policy === feeder.policy ? (row.state as ControlState) : initialControlState(feeder);
}
