import { type ReactNode, useMemo } from 'react';
import { clock } from '../server/live.js';
import { persistedStore, useStore } from '../state/store.js';
import { Calendar } from './calendar.js';

export const TIME_ZONES = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];
export const chosenTimeZone = persistedStore('time-zone');

const calendars = new Map<string, Calendar>();

export function useCalendar(): Calendar {
  const chosen = useStore(chosenTimeZone);
  return useMemo(() => {
    const zone = TIME_ZONES.find((each) => each === chosen) ?? 'UTC';
    if (!calendars.has(zone)) calendars.set(zone, new Calendar(zone));
    return calendars.get(zone)!;
  }, [chosen]);
}

export function iso(timeMs: number): string {
  return new Date(timeMs).toISOString().replace('.000Z', 'Z');
}

interface TimeProps {
  at: string | number;
  /** Without the date, if that is today's. */
  brief?: boolean;
  /** To the millisecond. */
  precise?: boolean;
}

/** An instant, always with its zone. */
export function Time({ at, brief, precise }: TimeProps): ReactNode {
  const instant = new Date(at).toISOString();
  const calendar = useCalendar();
  const { date, time, zoneName } = calendar.read(at);
  const dated = !brief || date !== calendar.read(clock.value.nowMs).date;
  return (
    <time dateTime={instant}>
      {dated && <span className="muted">{date} </span>}
      {time}
      {precise && instant.slice(-5, -1)} <small>{zoneName}</small>
    </time>
  );
}
