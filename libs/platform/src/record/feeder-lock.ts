import type { EntityManager } from 'typeorm';
import { FeederStateRow } from './entities/control.js';

/** Holds off every other decision and order for the feeder until the transaction ends. */
export async function lockFeeder(
  transaction: EntityManager,
  feeder: string,
): Promise<FeederStateRow> {
  const query = { where: { feeder }, lock: { mode: 'pessimistic_write' } } as const;
  const row = await transaction.findOne(FeederStateRow, query);
  if (row) return row;
  await transaction.query('INSERT INTO feeder_states (feeder) VALUES ($1) ON CONFLICT DO NOTHING', [
    feeder,
  ]);
  return transaction.findOneOrFail(FeederStateRow, query);
}
