import type { DataSource, EntityManager } from 'typeorm';
import { floorTo } from '@sunkeel/contracts';
import { packRows, unpackRows } from './block-codec.js';
import { BLOCK_MS, STORED_SAMPLE, type StoredSample } from './sample-rows.js';

/** A zone's last hour stays in rows, where the detector can still mark a sample. */
const KEPT_AS_ROWS = '1 hour';
const PACKING_LOCK = 0x53_4b_4c_03;

export interface DueBlock {
  key: number;
  startMs: number;
}

/**
 * Each zone's oldest block of rows, if it is old enough. Age counts from the zone's latest sample,
 * leaving out unmeasured ones that a wrong clock put in the future.
 */
export async function dueBlocks(source: DataSource): Promise<DueBlock[]> {
  const rows = await source.query<{ key: number; oldest: Date }[]>(
    `SELECT key, oldest FROM zones, LATERAL (
       SELECT (SELECT min(time) FROM samples WHERE zone_key = key) AS oldest,
         (SELECT max(time) FROM samples WHERE zone_key = key AND (time <= now() OR p_w IS NOT NULL)) AS latest) span
     WHERE oldest < latest - $1::interval - $2::interval`,
    [KEPT_AS_ROWS, `${BLOCK_MS} ms`],
  );
  return rows.map(({ key, oldest }) => ({ key, startMs: floorTo(oldest.getTime(), BLOCK_MS) }));
}

/**
 * Moves the rows into their block, and drops the zone's blocks that are past keeping. Their age counts
 * from its latest measured sample, whose time a PMU and this machine have agreed on.
 */
export async function packBlock(
  transaction: EntityManager,
  { key, startMs }: DueBlock,
  keptDays: number,
): Promise<void> {
  await transaction.query('SELECT pg_advisory_xact_lock($1, $2)', [PACKING_LOCK, key]);
  const start = new Date(startMs);
  const [taken] = await transaction.query<[StoredSample[], number]>(
    `DELETE FROM samples WHERE zone_key = $1 AND time >= $2 AND time < $3 RETURNING ${STORED_SAMPLE}`,
    [key, start, new Date(startMs + BLOCK_MS)],
  );
  if (taken.length === 0) return;
  const earlier = await transaction.query<{ data: Buffer }[]>(
    'SELECT data FROM sample_blocks WHERE zone_key = $1 AND start_at = $2',
    [key, start],
  );
  const rows = [
    ...taken.map(({ timeMs, values }) => [Math.round(timeMs) - startMs, ...values]),
    ...earlier.flatMap(({ data }) => unpackRows(data)),
  ];
  const distinct = [...new Map(rows.map((row) => [row[0], row])).values()];
  await transaction.query(
    `INSERT INTO sample_blocks (zone_key, start_at, data) VALUES ($1, $2, $3)
     ON CONFLICT (zone_key, start_at) DO UPDATE SET data = EXCLUDED.data`,
    [key, start, packRows(distinct.sort((a, b) => a[0]! - b[0]!))],
  );
  await transaction.query(
    `DELETE FROM sample_blocks WHERE zone_key = $1 AND start_at <
       (SELECT max(time) FROM samples WHERE zone_key = $1 AND p_w IS NOT NULL)
       - make_interval(days => $2) - $3::interval`,
    [key, keptDays, `${BLOCK_MS} ms`],
  );
}
