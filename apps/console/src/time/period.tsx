import type { ReactNode } from 'react';
import { Segments, TimeField } from '../parts/fields.js';
import { clock } from '../server/live.js';
import { updateAddress, useAddress } from '../state/address.js';
import { iso, Time, useCalendar } from './time.js';

const MINUTE_MS = 60_000;
const SPAN_MINUTES = { '10m': 10, '1h': 60, '6h': 360, '24h': 1440, '7d': 10_080 };
const SPANS = {
  '10m': '10 min',
  '1h': '1 h',
  '6h': '6 h',
  '24h': '24 h',
  today: 'Today',
  '7d': '7 d',
};
/** A moving plot is loaded again when it has moved by about this share of its width. */
const REFRESH_SHARE = 1 / 600;

type Span = keyof typeof SPANS;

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

/** The period in the URL: `from` and `to`, or a `span` that ends now. */
export function usePeriod(defaultSpan: Span): Period {
  const { query } = useAddress();
  const calendar = useCalendar();
  const fixed = { fromMs: Date.parse(query.from ?? ''), toMs: Date.parse(query.to ?? '') };
  if (!Number.isNaN(fixed.fromMs + fixed.toMs)) {
    const refreshMs = fixed.toMs > clock.value.nowMs - MINUTE_MS ? 5000 : undefined;
    return { key: `${query.from} ${query.to}`, span: null, bounds: () => fixed, refreshMs };
  }
  const span = Object.hasOwn(SPANS, query.span ?? '') ? (query.span as Span) : defaultSpan;
  const bounds = (): Bounds => {
    const toMs = Math.floor(clock.value.nowMs / 1000) * 1000;
    const fromMs =
      span === 'today' ? calendar.startOfDay(toMs - 1) : toMs - SPAN_MINUTES[span] * MINUTE_MS;
    return { fromMs, toMs };
  };
  const { fromMs, toMs } = bounds();
  const movedMs = ((toMs - fromMs) * REFRESH_SHARE) / clock.value.speed;
  // In whole seconds, because each change of it starts the query's timer again.
  const refreshMs = Math.max(800, Math.min(1000 * Math.round(movedMs / 1000), 2 * MINUTE_MS));
  return { key: `${span} ${calendar.zone}`, span, bounds, refreshMs };
}

export function PeriodPicker({ period }: { period: Period }): ReactNode {
  const bounds = period.bounds();
  return (
    <>
      <Segments
        label="Period"
        options={{ ...SPANS, fixed: 'Custom' }}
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
