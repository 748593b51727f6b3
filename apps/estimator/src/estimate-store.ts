import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  type Estimate,
  eventId,
  type FeederConfig,
  type IntervalFeatures,
} from '@sunkeel/contracts';
import { ControlInputRow, EventRow, IntervalRow } from '@sunkeel/platform/record';

/** The columns that a later report may change. */
const REVISED = [
  'start_at',
  'peak_at',
  'end_at',
  'revised_at',
  'score',
  'size_kw',
  'direction',
  'cause',
];

/** Traces are for plots, and full precision would triple their size. */
const TRACE_STEPS = 1e4;

@Injectable()
export class EstimateStore {
  constructor(private readonly source: DataSource) {}

  /** Stores the history and the controller's input together. Doing it again changes nothing. */
  async save(feeder: FeederConfig, afterMs: number, estimate: Estimate): Promise<void> {
    const { throughMs, events, interval } = estimate;
    const input = {
      feeder: feeder.id,
      afterAt: new Date(afterMs),
      throughAt: new Date(throughMs),
      estimate: { ...estimate, interval: interval && { ...interval, traces: [] } },
    };
    await this.source.transaction(async (transaction) => {
      if (events.length > 0) await saveEvents(transaction, feeder, estimate);
      if (interval) await saveInterval(transaction, feeder, interval);
      await transaction
        .createQueryBuilder()
        .insert()
        .into(ControlInputRow)
        .values(input)
        .orIgnore()
        .execute();
    });
  }
}

async function saveEvents(
  transaction: EntityManager,
  feeder: FeederConfig,
  { events, throughMs }: Estimate,
): Promise<void> {
  const rows = events.map((event) => ({
    id: eventId(feeder.id, event),
    feeder: feeder.id,
    zone: event.zone,
    policy: feeder.policy,
    time: new Date(event.keyMs),
    startAt: new Date(event.startMs),
    peakAt: new Date(event.peakMs),
    endAt: event.endMs === null ? null : new Date(event.endMs),
    detectedAt: new Date(event.detectedAtMs),
    revisedAt: new Date(throughMs),
    score: event.score,
    sizeKw: event.sizeKw,
    direction: event.direction,
    cause: event.cause,
  }));
  // One order for all writers, so that replicas cannot deadlock. Of repeats, the last stands.
  const distinct = [...new Map(rows.map((row) => [row.id, row])).values()];
  await transaction
    .createQueryBuilder()
    .insert()
    .into(EventRow)
    .values(distinct.sort((a, b) => (a.id < b.id ? -1 : 1)))
    .orUpdate(REVISED, ['id'], {
      overwriteCondition: { where: 'events.revised_at < EXCLUDED.revised_at' },
    })
    .execute();
}

async function saveInterval(
  transaction: EntityManager,
  feeder: FeederConfig,
  interval: IntervalFeatures,
): Promise<void> {
  const rounded = (values: number[]): number[] =>
    values.map((value) => Math.round(value * TRACE_STEPS) / TRACE_STEPS);
  const row = {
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
