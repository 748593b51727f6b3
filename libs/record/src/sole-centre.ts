import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { InputError } from '@sunkeel/contracts';
import { type Log, within } from '@sunkeel/platform';
import { openDatabase } from './database.js';
import { QUERY_LIMIT_MS } from './time-limit.js';

const CENTRE_LOCK = 0x53_4b_4c_04;
/** The connections of a centre that was just killed take a moment to go. */
const ATTEMPTS = 4;
const RETRY_MS = 500;

/**
 * For a centre with a broker of its own: refuses a database that another centre is using. Each would
 * claim commands that only the other can deliver. Gives the function that ends the claim.
 */
export async function claimAsSoleCentre(url: string, log: Log): Promise<() => Promise<void>> {
  // This waits for a Postgres that is still starting, and words the error if there is none.
  await (await openDatabase(url, log)).destroy();
  const client = new pg.Client({
    connectionString: url,
    connectionTimeoutMillis: QUERY_LIMIT_MS,
    query_timeout: QUERY_LIMIT_MS,
  });
  // If Postgres restarts, the lock is lost, and the controller's connections keep others out.
  client.on('error', () => {});
  await client.connect();
  // Postgres then drops the lock of a machine that has lost power within half a minute.
  await client.query(
    'SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3',
  );
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { rows } = await client.query<{ alone: boolean }>(
      `SELECT pg_try_advisory_lock($1) AND NOT EXISTS (
         SELECT FROM pg_stat_activity WHERE datname = current_database()
           AND application_name = 'sunkeel-controller'
           AND (state_change IS NULL OR state_change > now() - interval '15 s')) AS alone`,
      [CENTRE_LOCK],
    );
    if (rows[0].alone) return () => within(RETRY_MS, 'no answer', client.end()).catch(() => {});
    await sleep(RETRY_MS);
  }
  await client.end();
  throw new InputError(
    `Another Sunkeel is using the database at ${new URL(url).host}, and this one would start a ` +
      "broker that the gateways are not on. Stop the other, or set SUNKEEL_MQTT_URL to the other's broker.",
  );
}
