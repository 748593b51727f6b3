import type { PoolClient } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';

const names = new Map<string, string>();

/**
 * Runs a statement that each connection parses and plans only once. It is for the path from a
 * sample to its command, and the text must be a constant.
 */
export async function prepared<Row = never>(
  on: DataSource | EntityManager,
  text: string,
  values: unknown[],
): Promise<Row[]> {
  const name = names.get(text) ?? `sunkeel-${names.size}`;
  names.set(text, name);
  const manager = on instanceof DataSource ? on.manager : on;
  const runner = manager.queryRunner ?? manager.dataSource.createQueryRunner();
  try {
    const client = (await runner.connect()) as PoolClient;
    return (await client.query({ name, text, values })).rows as Row[];
  } finally {
    if (runner !== manager.queryRunner) await runner.release();
  }
}
