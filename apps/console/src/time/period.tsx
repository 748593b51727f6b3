import type { ReactNode } from 'react';
import { Segments, TimeField } from '../parts/fields.js';
import { clock } from '../server/live.js';
import { updateAddress, useAddress } from '../state/address.js';
import type { Calendar } from './calendar.js';
import { iso, Time, useCalendar } from './time.js';

const MINUTE_MS = 60_000;
const SPAN_MINUTES = { '10m': 10, '1h': 60, '6h': 360, '24h': 1440, '7d': 10_080 };
const SPANS = {
  '10m': '10 min',
  '1h': '1 h',
  '6h': '6 h',
  '24h': '24 h',
  today: 'Today',
  yesterday: 'Yesterday',
  '7d': '7 d',
  month: 'This month',
  'last-month': 'Last month',
};
const PLOT_SPANS: Span[] = ['10m', '1h', '6h', '24h', 'today', 'yesterday', '7d'];
/** A moving plot is loaded again when it has moved by about this share of its width. */
const REFRESH_SHARE = 1 / 600;

export type Span = keyof typeof SPANS;

export interface Bounds {
  fromMs: number;
  toMs: number;
}

export interface Period {
  key: string;
  /** Null when the URL fixes both ends. */
  span: Span | null;
  /** As of the server's latest tick. */
  bounds(): Bounds;
  refreshMs: number | undefined;
}

export function queryOf({ fromMs, toMs }: Bounds): { from: string; to: string } {
  return { from: iso(fromMs), to: iso(toMs) };
}

export function zoomTo(bounds: Bounds): void {
  updateAddress({ span: null, ...queryOf(bounds) });
}

function boundsOf(span: Span, nowMs: number, calendar: Calendar): Bounds {
  const [dayMs, monthMs] = [calendar.startOfDay(nowMs - 1), calendar.startOfMonth(nowMs - 1)];
  switch (span) {
    case 'today':
      return { fromMs: dayMs, toMs: nowMs };
    case 'yesterday':
      return { fromMs: calendar.startOfDay(dayMs - 1), toMs: dayMs };
    case 'month':
      return { fromMs: monthMs, toMs: nowMs };
    case 'last-month':
      return { fromMs: calendar.startOfMonth(monthMs - 1), toMs: monthMs };
    default:
      return { fromMs: nowMs - SPAN_MINUTES[span] * MINUTE_MS, toMs: nowMs };
  }
}

/** The period in the URL: `from` and `to`, or a `span` that follows the present. */
export function usePeriod(defaultSpan: Span): Period {
  const { query } = useAddress();
  const calendar = useCalendar();
  const fixed = { fromMs: Date.parse(query.from ?? ''), toMs: Date.parse(query.to ?? '') };
  if (!Number.isNaN(fixed.fromMs + fixed.toMs)) {
    const refreshMs = fixed.toMs > clock.value.nowMs - MINUTE_MS ? 5000 : undefined;
    return { key: `${query.from} ${query.to}`, span: null, bounds: () => fixed, refreshMs };
  }
  const span = Object.hasOwn(SPANS, query.span ?? '') ? (query.span as Span) : defaultSpan;
  const bounds = (): Bounds =>
    boundsOf(span, Math.floor(clock.value.nowMs / 1000) * 1000, calendar);
  const { fromMs, toMs } = bounds();
  const movedMs = ((toMs - fromMs) * REFRESH_SHARE) / clock.value.speed;
  // In whole seconds, because each change of it starts the query's timer again.
  const refreshMs = Math.max(800, Math.min(1000 * Math.round(movedMs / 1000), 2 * MINUTE_MS));
  return { key: `${span} ${calendar.zone}`, span, bounds, refreshMs };
}

export function PeriodPicker({
  period,
  spans = PLOT_SPANS,
}: {
  period: Period;
  spans?: Span[];
}): ReactNode {
  const bounds = period.bounds();
  return (
    <>
      <Segments
        label="Period"
        options={{
          ...Object.fromEntries(spans.map((span) => [span, SPANS[span]])),
          fixed: 'Custom',
        }}
        value={period.span ?? 'fixed'}
        onChange={(span) =>
          span === 'fixed' ? zoomTo(bounds) : updateAddress({ span, from: null, to: null })
        }
      />
      {period.span === null && (
        <div className="period-ends">
          <TimeField label="From" name="from" />
          <TimeField label="To" name="to" />
        </div>
      )}
    </>
  );
}

export function PeriodText({ fromMs, toMs }: Bounds): ReactNode {
  return (
    <>
      <Time at={fromMs} /> to <Time at={toMs} />
    </>
  );
}
