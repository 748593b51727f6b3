import { setTimeout as sleep } from 'node:timers/promises';
import type { Provider } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { messageOf, required } from '@sunkeel/contracts';
import { Health, Log, ServiceContext } from '@sunkeel/platform';
import { SnakeCaseColumns } from './naming.js';
import { ENTITIES, MIGRATIONS } from './schema.js';
import { TIME_LIMITS } from './time-limit.js';

const CONNECT_TIMEOUT_MS = 5000;
const START_TIMEOUT_MS = 60_000;
const RETRY_MS = 500;
const MIGRATION_LOCK = 0x53_4b_4c_01;

/** An open connection pool. Only repositories query it. */
export type Database = DataSource;

/**
 * The network's codes, then Postgres's: shutting down, crashed or starting up; a time-out; out of
 * disk, memory or connections; an I/O error; read-only.
 */
const OUTAGE_CODE =
  /^(ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|ENOTFOUND|57P0[123]|57014|25P03|53\d{3}|58030|25006)$/;
/** The drivers' errors that have no code. */
const OUTAGE_MESSAGE =
  /^(Connection terminated|timeout e|Query runner already released|Client .* not queryable)/;

/** The message for a caller's own, shorter time limit. It counts as an outage. */
export const NO_ANSWER = 'timeout exceeded while waiting for Postgres';

/** Postgres is away, frozen or full, so waiting may help. */
export function isOutage(error: unknown): boolean {
  const code = (error as NodeJS.ErrnoException | null)?.code ?? '';
  return OUTAGE_CODE.test(code) || OUTAGE_MESSAGE.test(messageOf(error));
}

/**
 * Connects and brings the schema up to date. Given the name of a service, every query after the
 * migrations has a time limit, and Postgres lists the connections as `sunkeel-NAME`.
 */
export async function openDatabase(url: string, log: Log, service?: string): Promise<DataSource> {
  const source = await connect(url, log, {});
  try {
    await migrate(source);
  } catch (error) {
    await source.destroy();
    throw error;
  }
  if (service === undefined) return source;
  await source.destroy();
  return connect(url, log, { ...TIME_LIMITS, application_name: `sunkeel-${service}` });
}

async function connect(url: string, log: Log, pool: object): Promise<DataSource> {
  const deadlineMs = performance.now() + START_TIMEOUT_MS;
  for (;;) {
    const source = new DataSource({
      type: 'postgres',
      url,
      entities: ENTITIES,
      migrations: MIGRATIONS,
      namingStrategy: new SnakeCaseColumns(),
      installExtensions: false,
      poolSize: 6,
      connectTimeoutMS: CONNECT_TIMEOUT_MS,
      // Idle connections stay, since opening one adds tens of milliseconds to a command. Keep-alives
      // stop firewalls from dropping them, and detect a server that has vanished.
      extra: {
        idleTimeoutMillis: 0,
        keepAlive: true,
        keepAliveInitialDelayMillis: 10_000,
        ...pool,
      },
      poolErrorHandler: (error) => log.warn('lost Postgres', { cause: messageOf(error) }),
    });
    try {
      return await source.initialize();
    } catch (error) {
      if (!isOutage(error) || performance.now() > deadlineMs) {
        const message = `Cannot connect to Postgres at ${new URL(url).host}: ${messageOf(error)}`;
        throw new Error(message, { cause: error });
      }
      log.warn('waiting for Postgres', { cause: messageOf(error) });
      await sleep(RETRY_MS);
    }
  }
}

/** Services start together, so they take turns. */
async function migrate(source: DataSource): Promise<void> {
  const holder = source.createQueryRunner();
  try {
    await holder.query('SELECT pg_advisory_lock($1)', [MIGRATION_LOCK]);
    await source.runMigrations({ transaction: 'all' });
  } finally {
    await holder.query('SELECT pg_advisory_unlock_all()').finally(() => holder.release());
  }
}

/** TypeORM's DataSource, migrated, watched by a health check and closed with the service. */
export const databaseProvider: Provider = {
  provide: DataSource,
  inject: [ServiceContext, Log, Health],
  useFactory: async ({ env }: ServiceContext, log: Log, health: Health): Promise<DataSource> => {
    const source = await openDatabase(required(env, 'SUNKEEL_DATABASE_URL'), log, health.service);
    health.check('database', () => source.query('SELECT 1').then(() => null));
    return Object.assign(source, { onApplicationShutdown: () => source.destroy() });
  },
};
