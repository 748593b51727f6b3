import type { EntityManager } from 'typeorm';

/** Few enough that no lock is held for long. */
const BATCH_ROWS = 2000;

/** Deletes some of the rows that meet the condition, in which `$1` is the time. True if any did. */
export async function deleteBatch(
  manager: EntityManager,
  table: string,
  condition: string,
  time: Date,
): Promise<boolean> {
  const [, count] = await manager.query<[unknown, number]>(
    `DELETE FROM ${table} WHERE ctid = ANY (ARRAY(
       SELECT ctid FROM ${table} WHERE ${condition} LIMIT ${BATCH_ROWS}))`,
    [time],
  );
  return count > 0;
}
