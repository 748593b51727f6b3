import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Load } from './run-load.js';

/** By then detection has begun at the run's first sample, and does not go back for older ones. */
const APPEAR_AFTER_MS = 5000;
const PAUSE_MS = 10;

/** Early in the run, gives each zone ten minutes of old samples to pack, as falls due in service. */
export function oldSamples(): Pick<Load, 'prepare' | 'alongside'> {
  let database: pg.Client;
  return {
    prepare: async (client) => void (database = client),
    async alongside() {
      await sleep(APPEAR_AFTER_MS);
      for (const { key } of (await database.query('SELECT key FROM zones')).rows) {
        await database.query(
          `INSERT INTO samples (time, zone_key, p_w, q_var, battery_w, pv_w, window_seconds, soc_permyriad, quality)
           SELECT date_trunc('hour', now()) - interval '3 hours' + make_interval(secs => s), $1,
             1e5 * random(), 1e4 * random(), 1e4 * random(), 1e5 * random(), 60, 5000, 0
           FROM generate_series(0, 599) s`,
          [key],
        );
        await sleep(PAUSE_MS);
      }
    },
  };
}
