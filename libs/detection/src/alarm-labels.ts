import { type DetectorReport, GRID_ALARM_MARGIN_MS, type ZoneEvent } from '@sunkeel/contracts';

export interface AlarmSpan {
  /** Null for the whole feeder. */
  zone: string | null;
  startAt: Date;
  endAt: Date;
}

export function eventsOf(report: DetectorReport): ZoneEvent[] {
  return [...report.events, ...(report.interval?.zones.flatMap((zone) => zone.events) ?? [])];
}

/** Events under an alarm are kept, with the cause `alarm`, so that they do not drive control. */
export function labelAlarmed(report: DetectorReport, alarms: readonly AlarmSpan[]): DetectorReport {
  return relabelled(report, (event) =>
    alarms.some((alarm) => alarmCovers(alarm, event)) ? { ...event, cause: 'alarm' } : event,
  );
}

export function relabelled(
  report: DetectorReport,
  label: (event: ZoneEvent) => ZoneEvent,
): DetectorReport {
  const interval = report.interval && {
    ...report.interval,
    zones: report.interval.zones.map((zone) => ({ ...zone, events: zone.events.map(label) })),
  };
  return { ...report, events: report.events.map(label), interval };
}

/** Whether the alarm overlaps the event's onset, which lasts from its start to its key time. */
export function alarmCovers(
  { zone, startAt, endAt }: AlarmSpan,
  event: { zone: string | null; startMs: number; keyMs: number },
): boolean {
  return (
    (zone === null || zone === event.zone) &&
    event.keyMs >= startAt.getTime() - GRID_ALARM_MARGIN_MS &&
    event.startMs <= endAt.getTime() + GRID_ALARM_MARGIN_MS
  );
}
