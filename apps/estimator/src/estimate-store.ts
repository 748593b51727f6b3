import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type Estimate,
  eventId,
  type FeederConfig,
  type IntervalFeatures,
} from '@sunkeel/contracts';
import { prepared } from '@sunkeel/record';

/** Traces are for plots, and full precision would triple their size. */
const TRACE_STEPS = 1e4;

/** Events go in one order for all writers, so that replicas cannot deadlock. */
const SAVE = `
  WITH saved_events AS (
    INSERT INTO events SELECT * FROM json_populate_recordset(NULL::events, $1) ORDER BY id
    ON CONFLICT (id) DO UPDATE SET
      start_at = EXCLUDED.start_at, peak_at = EXCLUDED.peak_at, end_at = EXCLUDED.end_at,
      revised_at = EXCLUDED.revised_at, score = EXCLUDED.score, size_kw = EXCLUDED.size_kw,
      direction = EXCLUDED.direction, cause = EXCLUDED.cause
    WHERE events.revised_at < EXCLUDED.revised_at),
  saved_interval AS (
    INSERT INTO intervals SELECT * FROM json_populate_recordset(NULL::intervals, $2)
    ON CONFLICT DO NOTHING)
  INSERT INTO control_inputs (feeder, after_at, through_at, estimate) VALUES ($3, $4, $5, $6)
  ON CONFLICT DO NOTHING`;

@Injectable()
export class EstimateStore {
  constructor(private readonly source: DataSource) {}

  /** Stores the history and the controller's input together. Doing it again changes nothing. */
  async save(feeder: FeederConfig, afterMs: number, estimate: Estimate): Promise<void> {
    const { throughMs, interval } = estimate;
    await prepared(this.source, SAVE, [
      JSON.stringify(eventRows(feeder, estimate)),
      JSON.stringify(interval ? [intervalRow(feeder, interval)] : []),
      feeder.id,
      new Date(afterMs),
      new Date(throughMs),
      JSON.stringify({ ...estimate, interval: interval && { ...interval, traces: [] } }),
    ]);
  }
}

function eventRows(feeder: FeederConfig, { events, throughMs }: Estimate): object[] {
  const rows = events.map((event) => ({
    id: eventId(feeder.id, event),
    feeder: feeder.id,
    zone: event.zone,
    policy: feeder.policy,
    time: new Date(event.keyMs),
    start_at: new Date(event.startMs),
    peak_at: new Date(event.peakMs),
    end_at: event.endMs === null ? null : new Date(event.endMs),
    detected_at: new Date(event.detectedAtMs),
    revised_at: new Date(throughMs),
    score: event.score,
    size_kw: event.sizeKw,
    direction: event.direction,
    cause: event.cause,
  }));
  // Of repeats, the last stands.
  return [...new Map(rows.map((row) => [row.id, row])).values()];
}

function intervalRow(feeder: FeederConfig, interval: IntervalFeatures): object {
  const rounded = (values: number[]): number[] =>
    values.map((value) => Math.round(value * TRACE_STEPS) / TRACE_STEPS);
  return {
    feeder: feeder.id,
    start_at: new Date(interval.startMs),
    end_at: new Date(interval.endMs),
    policy: feeder.policy,
    reporting_seconds: feeder.detection.reportingSeconds,
    zones: interval.zones,
    similarity: interval.similarity,
    traces: interval.traces.map(({ zone, scores, signature }) => ({
      zone,
      scores: rounded(scores),
      signature: rounded(signature),
    })),
  };
}
