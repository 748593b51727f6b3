import type { EntityManager } from 'typeorm';
import { AlarmRow } from '@sunkeel/record';
import { START_MS } from './samples.js';

/** Stores events e<first> to e<last> in zone a of feeder f1, event n at second n. */
export function insertEvents(manager: EntityManager, first: number, last = first) {
  return manager.query(
    `INSERT INTO events
       (id, feeder, zone, policy, time, start_at, peak_at, end_at, detected_at, revised_at, score, cause)
     SELECT 'e' || n, 'f1', 'a', 'paper', t, t, t, t, t, t, 0.95, 'der'
     FROM generate_series($1::int, $2::int) n, LATERAL (SELECT $3::timestamptz + n * interval '1 s' AS t) at`,
    [first, last, new Date(START_MS)],
  );
}

/** An alarm of a device that no watch knows, so nothing clears it. */
export function insertAlarm(manager: EntityManager, text: string, subject = 'spare') {
  const raisedAt = new Date(START_MS);
  return manager.insert(AlarmRow, { kind: 'pmu-unusable', feeder: 'f1', subject, text, raisedAt });
}
