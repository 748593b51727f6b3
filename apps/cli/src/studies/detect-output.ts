import { isoTime, type Policy, type ZoneEvent } from '@sunkeel/contracts';
import type { Pipeline } from '@sunkeel/study';
import { textTable } from '../printing.js';

function rounded(value: number, digits = 9): number {
  return Number(value.toFixed(digits));
}

function eventJson(policy: Policy, event: ZoneEvent): object {
  const published = { peak: isoTime(event.peakMs), score: rounded(event.score) };
  if (policy === 'paper') return published;
  return {
    ...published,
    start: isoTime(event.startMs),
    end: event.endMs === null ? null : isoTime(event.endMs),
    detectedAt: isoTime(event.detectedAtMs),
    sizeKw: event.sizeKw === null ? null : rounded(event.sizeKw, 3),
    direction: event.direction,
    cause: event.cause,
  };
}

/** An event is listed in the interval of its peak. `adaptive` adds keys to the shape of `paper`. */
export function detectionJson(policy: Policy, pipeline: Pipeline): object {
  const { events } = pipeline;
  let next = 0;
  const intervals = pipeline.intervals.map(({ startMs, endMs, zones, similarity, windows }) => {
    const from = next;
    while (next < events.length && events[next].peakMs < endMs) next++;
    const within = events.slice(from, next);
    const entries = zones.map(({ zone, status, coverage, meanDurationSeconds }) => [
      zone,
      {
        events: within.filter((event) => event.zone === zone).map((e) => eventJson(policy, e)),
        meanDurationSeconds,
        nextWindowSeconds: windows[zone],
        ...(policy === 'adaptive' && { status, coverage: rounded(coverage) }),
      },
    ]);
    return {
      start: isoTime(startMs),
      zones: Object.fromEntries(entries),
      similarity: similarity.map(({ zones, degree }) => ({ zones, degree: rounded(degree) })),
    };
  });
  if (policy === 'paper') return { intervals };
  const decisions = pipeline.decisions.map(
    ({ timeMs, zone, windowSeconds, askedSeconds, limitedBy, reason }) => ({
      time: isoTime(timeMs),
      zone,
      windowSeconds,
      askedSeconds,
      limitedBy,
      reason,
    }),
  );
  return { intervals, decisions };
}

export function detectionText({ events, intervals, decisions }: Pipeline): string {
  const eventRows = events.map((event) => [
    isoTime(event.peakMs),
    event.zone,
    event.cause,
    event.direction ?? '-',
    event.sizeKw?.toFixed(1) ?? '-',
    event.endMs === null ? 'open' : String((event.endMs - event.startMs) / 1000),
    event.score.toFixed(3),
  ]);
  const { zones, windows } = intervals[intervals.length - 1];
  const zoneRows = zones.map(({ zone }, n) => {
    const own = events.filter((event) => event.zone === zone);
    const derEvents = own.filter((event) => event.cause === 'der').length;
    const analysed = intervals.filter((interval) => interval.zones[n].status === 'analysed');
    return [
      zone,
      `${analysed.length} of ${intervals.length}`,
      String(derEvents),
      String(own.length - derEvents),
      String(decisions.filter((decision) => decision.zone === zone).length),
      String(windows[zone]),
    ];
  });
  const eventHead = ['Peak', 'Zone', 'Cause', 'Direction', 'Size, kW', 'Seconds', 'Score'];
  const zoneHead = [
    'Zone',
    'Intervals analysed',
    'DER events',
    'Other events',
    'Window changes',
    'Last window, s',
  ];
  const list = events.length === 0 ? 'No events.\n' : textTable([eventHead, ...eventRows], 4);
  return `${list}\n${textTable([zoneHead, ...zoneRows], 1)}`;
}
