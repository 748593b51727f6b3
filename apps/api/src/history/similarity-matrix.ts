import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { MatrixView, PeriodQuery } from '@sunkeel/contracts';

@Injectable()
export class SimilarityMatrix {
  constructor(private readonly source: DataSource) {}

  /** Quiet intervals say nothing of two zones, so a night does not thin their similarity. */
  async of(feeder: string, zones: string[], { from, to }: PeriodQuery): Promise<MatrixView> {
    const pairs = await this.source.query<MatrixView['pairs']>(
      `SELECT pair.zones, avg(pair.degree) AS degree, count(*)::int AS intervals
       FROM intervals span
       CROSS JOIN LATERAL (
         SELECT array_agg(zone) AS analysed, array_agg(zone) FILTER (WHERE "eventCount" > 0) AS busy
         FROM jsonb_to_recordset(span.zones) AS z (zone text, status text, "eventCount" int)
         WHERE status = 'analysed' AND zone = ANY ($4)) state
       CROSS JOIN LATERAL jsonb_to_recordset(span.similarity) AS pair (zones text[], degree float8)
       WHERE feeder = $1 AND start_at < $3 AND end_at > $2
         AND start_at > $2::timestamptz - interval '1 hour'
         AND pair.zones <@ state.analysed AND pair.zones && state.busy
       GROUP BY 1 ORDER BY 1`,
      [feeder, new Date(from), new Date(to), zones],
    );
    return { zones, pairs };
  }
}
