import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, LessThan } from 'typeorm';
import type {
  FeederConfig,
  IntervalFeatures,
  IntervalQuery,
  IntervalView,
  MatrixView,
  Page,
  PeriodQuery,
} from '@sunkeel/contracts';
import { deleteBatch } from '../delete-batch.js';
import { matching, pageOf } from '../paging.js';
import { withLongLimit } from '../time-limit.js';
import { IntervalRow, intervalView } from './interval.entity.js';

/** Traces are for plots, and full precision would triple their size. */
const TRACE_STEPS = 1e4;

@Injectable()
export class IntervalRepository {
  constructor(private readonly source: DataSource) {}

  /** Leaves out an interval that is stored already, or overlaps one, as after a change of their length. */
  async add(
    transaction: EntityManager,
    feeder: FeederConfig,
    interval: IntervalFeatures,
  ): Promise<void> {
    const previous = await transaction.findOne(IntervalRow, {
      select: { feeder: true, startAt: true, endAt: true },
      where: { feeder: feeder.id, startAt: LessThan(new Date(interval.endMs)) },
      order: { startAt: 'DESC' },
    });
    if (previous && previous.endAt.getTime() > interval.startMs) return;
    const rounded = (values: number[]): number[] =>
      values.map((value) => Math.round(value * TRACE_STEPS) / TRACE_STEPS);
    const row: IntervalRow = {
      feeder: feeder.id,
      startAt: new Date(interval.startMs),
      endAt: new Date(interval.endMs),
      policy: feeder.policy,
      reportingSeconds: feeder.detection.reportingSeconds,
      zones: interval.zones,
      similarity: interval.similarity,
      traces: interval.traces.map(({ zone, scores, signature }) => ({
        zone,
        scores: rounded(scores),
        signature: rounded(signature),
      })),
    };
    await transaction
      .createQueryBuilder()
      .insert()
      .into(IntervalRow)
      .values(row)
      .orIgnore()
      .execute();
  }

  /** Deletes a batch of the intervals that start before the time. True when it found any. */
  pruneBefore(time: Date): Promise<boolean> {
    return deleteBatch(this.source.manager, 'intervals', 'start_at < $1', time);
  }

  /** The interval that contains the time, with its traces. */
  async containing(feeder: string, time: Date): Promise<IntervalRow | null> {
    const interval = await this.source
      .createQueryBuilder(IntervalRow, 'span')
      .addSelect('span.traces')
      .where('span.feeder = :feeder AND span.startAt <= :time', { feeder, time })
      .orderBy('span.startAt', 'DESC')
      .limit(1)
      .getOne();
    return interval && interval.endAt > time ? interval : null;
  }

  page({ feeder, ...page }: IntervalQuery): Promise<Page<IntervalView>> {
    const intervals = matching(this.source.createQueryBuilder(IntervalRow, 'span'), { feeder });
    return pageOf(intervals, { time: 'startAt', tie: 'feeder' }, page, intervalView);
  }

  /**
   * The mean similarity of each pair of zones, over the intervals in which either had an event, so
   * that nights do not lower it. Postgres does the sum: a month of 50 zones is 11 million pairs.
   */
  meanSimilarity(
    feeder: string,
    zones: string[],
    { from, to }: PeriodQuery,
  ): Promise<MatrixView['pairs']> {
    return withLongLimit(this.source, (transaction) =>
      transaction.query(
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
      ),
    );
  }
}
