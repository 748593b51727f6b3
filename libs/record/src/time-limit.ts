import pg from 'pg';
import type { DataSource, EntityManager } from 'typeorm';

/** For a service's queries. */
export const QUERY_LIMIT_MS = 10_000;
/** For the few that sum up or delete a long stretch of history. */
const LONG_QUERY_LIMIT_MS = 120_000;
/** Postgres gets this long to report its own time-out, which keeps the connection usable. */
const GRACE_MS = 1000;

/**
 * Drops its connection when a query gets no answer. The driver's own `query_timeout` would hand the
 * connection back to the pool, perhaps inside a transaction, and a frozen Postgres enforces no limit.
 */
class TimedClient extends pg.Client {
  limitMs = QUERY_LIMIT_MS;

  override query(...args: unknown[]): never {
    const result: unknown = Reflect.apply(super.query, this, args);
    if (result instanceof Promise) {
      const error = Object.assign(new Error('Postgres does not answer'), { code: 'ETIMEDOUT' });
      const timer = setTimeout(
        () => this.connection.stream.destroy(error),
        this.limitMs + GRACE_MS,
      );
      const settled = (): void => clearTimeout(timer);
      result.then(settled, settled);
    }
    return result as never;
  }
}

/** Pool settings that limit every query, and the time that a stalled service can hold a lock. */
export const TIME_LIMITS = {
  Client: TimedClient,
  onConnect: (client: pg.Client): Promise<unknown> =>
    client.query(
      `SET statement_timeout = ${QUERY_LIMIT_MS}; SET idle_in_transaction_session_timeout = ${QUERY_LIMIT_MS}`,
    ),
};

/** Runs the work in a transaction with the longer limit. */
export function withLongLimit<Result>(
  source: DataSource,
  work: (transaction: EntityManager) => Promise<Result>,
): Promise<Result> {
  return source.transaction(async (transaction) => {
    const client = (await transaction.queryRunner!.connect()) as TimedClient;
    await transaction.query(`SET LOCAL statement_timeout = ${LONG_QUERY_LIMIT_MS}`);
    client.limitMs = LONG_QUERY_LIMIT_MS;
    return work(transaction).finally(() => (client.limitMs = QUERY_LIMIT_MS));
  });
}
