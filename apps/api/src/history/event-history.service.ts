import { Injectable } from '@nestjs/common';
import { type EventDetail, isoTime } from '@sunkeel/contracts';
import { EventRepository, IntervalRepository, type IntervalRow } from '@sunkeel/record';

@Injectable()
export class EventHistoryService {
  constructor(
    private readonly events: EventRepository,
    private readonly intervals: IntervalRepository,
  ) {}

  /** The event, with its zone's part of the interval that contains it. */
  async detail(id: string): Promise<EventDetail | null> {
    const [event] = await this.events.byIds([id]);
    if (!event) return null;
    const interval = await this.intervals.containing(event.feeder, new Date(event.time));
    return { ...event, interval: interval && zonePart(event.zone, interval) };
  }
}

function zonePart(zone: string, interval: IntervalRow): EventDetail['interval'] {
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
