import { Injectable } from '@nestjs/common';
import { Any, Between, DataSource, type EntityManager, In, IsNull, Not } from 'typeorm';
import {
  type Estimate,
  type EventCause,
  eventId,
  type EventQuery,
  type EventView,
  type FeederConfig,
  type Page,
} from '@sunkeel/contracts';
import { deleteBatch } from '../delete-batch.js';
import { matching, pageOf } from '../paging.js';
import { countByPeriod, type PeriodCount } from '../period-counts.js';
import { EventRow, eventView } from './event.entity.js';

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
/** Postgres takes 65,535 parameters in a statement. */
const ROWS_AT_ONCE = 1000;

@Injectable()
export class EventRepository {
  constructor(private readonly source: DataSource) {}

  /** Adds or revises the estimate's events. An earlier estimate never overwrites a later one. */
  async save(transaction: EntityManager, feeder: FeederConfig, estimate: Estimate): Promise<void> {
    const rows = rowsOf(feeder, estimate);
    const overwriteCondition = { where: 'events.revised_at < EXCLUDED.revised_at' };
    while (rows.length > 0) {
      await transaction
        .createQueryBuilder()
        .insert()
        .into(EventRow)
        .values(rows.splice(0, ROWS_AT_ONCE))
        .orUpdate(REVISED, ['id'], { overwriteCondition })
        .execute();
    }
  }

  /** Changes the cause, unless the event has been revised or relabelled since it was read. */
  async relabel({ id, revisedAt, cause: before }: EventRow, cause: EventCause): Promise<void> {
    await this.source.manager.update(EventRow, { id, revisedAt, cause: before }, { cause });
  }

  async labelAsAlarm(ids: string[]): Promise<void> {
    if (ids.length === 0) return;
    await this.source.manager.update(
      EventRow,
      { id: Any(ids), cause: Not('alarm') },
      { cause: 'alarm' },
    );
  }

  /** Ends the feeder's open events at the time. */
  async endOpen(feeder: string, timeMs: number): Promise<void> {
    await this.source.manager.update(
      EventRow,
      { feeder, endAt: IsNull() },
      { endAt: new Date(timeMs) },
    );
  }

  /** Deletes a batch of the events from before the time. True when it found any. */
  pruneBefore(time: Date): Promise<boolean> {
    return deleteBatch(this.source.manager, 'events', 'time < $1', time);
  }

  between(feeder: string, fromMs: number, toMs: number): Promise<EventRow[]> {
    const time = Between(new Date(fromMs), new Date(toMs));
    return this.source.manager.findBy(EventRow, { feeder, time });
  }

  countByPeriod(feeder: string, edgesMs: readonly number[]): Promise<PeriodCount[]> {
    return countByPeriod(this.source, { table: 'events', time: 'time' }, feeder, edgesMs);
  }

  page(query: EventQuery): Promise<Page<EventView>> {
    const { feeder, zone, cause, minScore, maxScore, minSizeKw, ...page } = query;
    const events = this.source.createQueryBuilder(EventRow, 'event');
    matching(events, { feeder, zone, cause });
    if (minScore !== undefined) events.andWhere('event.score >= :minScore', { minScore });
    if (maxScore !== undefined) events.andWhere('event.score <= :maxScore', { maxScore });
    if (minSizeKw !== undefined) events.andWhere('event.sizeKw >= :minSizeKw', { minSizeKw });
    return pageOf(events, { time: 'time', tie: 'id' }, page, eventView);
  }

  async byIds(ids: string[]): Promise<EventView[]> {
    return (await this.source.manager.findBy(EventRow, { id: In(ids) })).map(eventView);
  }
}

/** The last row of each event, in order of id, so that two estimators cannot deadlock. */
function rowsOf(feeder: FeederConfig, { events, throughMs }: Estimate): EventRow[] {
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
  return [...new Map(rows.map((row) => [row.id, row])).values()].sort((a, b) =>
    a.id < b.id ? -1 : 1,
  );
}
