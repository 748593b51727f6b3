import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type EventDetail,
  type EventQuery,
  type EventView,
  type IntervalQuery,
  type IntervalView,
  isoTime,
  type Page,
} from '@sunkeel/contracts';
import { EventRow, IntervalRow } from '@sunkeel/record';
import { matching, pageOf } from '../http/paging.js';

@Injectable()
export class EventHistory {
  constructor(private readonly source: DataSource) {}

  events({
    feeder,
    zone,
    cause,
    minScore,
    maxScore,
    ...page
  }: EventQuery): Promise<Page<EventView>> {
    const events = matching(this.source.createQueryBuilder(EventRow, 'event'), {
      feeder,
      zone,
      cause,
    });
    if (minScore !== undefined) events.andWhere('event.score >= :minScore', { minScore });
    if (maxScore !== undefined) events.andWhere('event.score <= :maxScore', { maxScore });
    return pageOf(events, { time: 'time', tie: 'id' }, page, eventView);
  }

  async event(id: string): Promise<EventDetail | null> {
    const event = await this.source.manager.findOneBy(EventRow, { id });
    if (!event) return null;
    const interval = await this.source
      .createQueryBuilder(IntervalRow, 'span')
      .addSelect('span.traces')
      .where('span.feeder = :feeder AND span.startAt <= :time', {
        feeder: event.feeder,
        time: event.time,
      })
      .orderBy('span.startAt', 'DESC')
      .limit(1)
      .getOne();
    const holds = interval && interval.endAt > event.time;
    return { ...eventView(event), interval: holds ? seenFrom(event.zone, interval) : null };
  }

  intervals({ feeder, ...page }: IntervalQuery): Promise<Page<IntervalView>> {
    const intervals = matching(this.source.createQueryBuilder(IntervalRow, 'span'), { feeder });
    return pageOf(intervals, { time: 'startAt', tie: 'feeder' }, page, intervalView);
  }
}

export function eventView(row: EventRow): EventView {
  return {
    id: row.id,
    feeder: row.feeder,
    zone: row.zone,
    policy: row.policy,
    time: isoTime(row.time),
    start: isoTime(row.startAt),
    peak: isoTime(row.peakAt),
    end: row.endAt && isoTime(row.endAt),
    detectedAt: isoTime(row.detectedAt),
    score: row.score,
    sizeKw: row.sizeKw,
    direction: row.direction,
    cause: row.cause,
  };
}

function intervalView({
  feeder,
  policy,
  startAt,
  endAt,
  zones,
  similarity,
}: IntervalRow): IntervalView {
  return { feeder, policy, start: isoTime(startAt), end: isoTime(endAt), zones, similarity };
}

function seenFrom(zone: string, interval: IntervalRow): EventDetail['interval'] {
  const trace = interval.traces.find((each) => each.zone === zone);
  return {
    start: isoTime(interval.startAt),
    reportingSeconds: interval.reportingSeconds,
    scores: trace?.scores ?? [],
    signature: trace?.signature ?? [],
    similarity: interval.similarity
      .filter(({ zones }) => zones.includes(zone))
      .map(({ zones: [a, b], degree }) => ({ zone: a === zone ? b : a, degree })),
  };
}
