import type pg from 'pg';

export const FIRST_EVENT_MS = Date.parse('2020-01-01T00:00:00Z');
export const EVENT_EVERY_MS = 3000;

/**
 * Made-up events of 50 feeders, whose 10 zones have the same names in each. One in 100 is a load
 * step and one in 10,000 a fault, so that some filters are met rarely and some never.
 */
export async function storeEvents(database: Pick<pg.Client, 'query'>, count: number) {
  // The indexes are built afterwards from their own definitions, which is several times quicker.
  const { rows: indexes } = await database.query(
    `SELECT indexname, indexdef FROM pg_indexes WHERE tablename = 'events' AND indexname <> 'events_pkey'`,
  );
  await database.query(`
    BEGIN;
    SET LOCAL session_replication_role = replica;
    SET LOCAL maintenance_work_mem = '1GB';
    DROP INDEX ${indexes.map(({ indexname }) => indexname)};
    SELECT setseed(0.5);
    INSERT INTO events
      (id, feeder, zone, policy, time, start_at, peak_at, end_at, detected_at, revised_at, score, size_kw, direction, cause)
    SELECT 'old:' || lpad(n::text, 20, '0'), 'old' || place / 10, 'z' || place % 10, 'adaptive', t, t, t, t, t, t,
      0.5 + random() / 2, 100, 'down', CASE WHEN luck < 0.0001 THEN 'fault' WHEN luck < 0.01 THEN 'load' ELSE 'der' END
    FROM (
      SELECT n, to_timestamp(${FIRST_EVENT_MS / 1000} + n * ${EVENT_EVERY_MS / 1000}) AS t,
        floor(random() * 500)::int AS place, random() AS luck
      FROM generate_series(1, ${count}) n) made;
    ${indexes.map(({ indexdef }) => `${indexdef};`).join('\n')}
    COMMIT`);
  await database.query('VACUUM ANALYZE events');
}
