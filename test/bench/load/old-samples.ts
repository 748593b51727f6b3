import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Load } from './run-load.js';

/** Enough to keep the estimator packing for a minute or more at 500 zones. */
const MINUTES = 40;
/** By then detection has begun at the run's first sample, and does not go back for older ones. */
const APPEAR_AFTER_MS = 5000;

/** Samples of every zone that are old enough to be packed, and appear early in the run. */
export function oldSamples(): Pick<Load, 'prepare' | 'alongside'> {
  let database: pg.Client;
  return {
    async prepare(client, { feeders }) {
      database = client;
      const zones = feeders.flatMap(({ id, zones }) =>
        zones.map((zone) => ({ feeder: id, zone: zone.id })),
      );
      await database.query(
        `INSERT INTO zones (feeder, zone)
         SELECT * FROM json_to_recordset($1) AS given (feeder text, zone text) ON CONFLICT DO NOTHING`,
        [JSON.stringify(zones)],
      );
      await database.query(`BEGIN; SELECT setseed(0);
        INSERT INTO samples (time, zone_key, p_w, q_var, battery_w, pv_w, window_seconds, soc_permyriad, quality)
        SELECT date_trunc('hour', now()) - interval '3 hours' + make_interval(secs => s), key,
          1e5 * random(), 1e4 * random(), 1e4 * random(), 1e5 * random(), 60, 5000, 0
        FROM generate_series(0, ${MINUTES * 60 - 1}) s, zones ORDER BY s`);
    },
    async alongside() {
      await sleep(APPEAR_AFTER_MS);
      await database.query('COMMIT');
    },
  };
}
