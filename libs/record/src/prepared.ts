import type { PoolClient } from 'pg';
import type { DataSource } from 'typeorm';

const names = new Map<string, string>();

/**
 * Runs a statement that each connection parses and plans only once. It is for the way from a sample
 * to its command, and the text must be a constant.
 */
export async function prepared<Row = never>(
  source: DataSource,
  text: string,
  values: unknown[],
): Promise<Row[]> {
  const name = names.get(text) ?? `sunkeel-${names.size}`;
  names.set(text, name);
  const runner = source.createQueryRunner();
  try {
    const client = (await runner.connect()) as PoolClient;
    return (await client.query({ name, text, values })).rows as Row[];
  } finally {
    await runner.release();
  }
}
