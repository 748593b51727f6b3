import type { DataSource } from 'typeorm';

export interface PeriodCount {
  /** From 0. */
  period: number;
  zone: string | null;
  cause: string;
  count: number;
}

/** Counts a feeder's rows by zone and cause, in each period from one edge to the next. */
export function countByPeriod(
  source: DataSource,
  { table, time }: { table: string; time: string },
  feeder: string,
  edgesMs: readonly number[],
): Promise<PeriodCount[]> {
  const edges = edgesMs.map((edgeMs) => new Date(edgeMs));
  return source.query(
    `SELECT width_bucket(${time}, $2::timestamptz[]) - 1 AS period, zone, cause, count(*)::int
     FROM ${table} WHERE feeder = $1 AND ${time} >= $3 AND ${time} < $4 GROUP BY 1, 2, 3`,
    [feeder, edges, edges[0], edges.at(-1)],
  );
}
