import { useQuery } from '@tanstack/react-query';
import type { EventView, Page, TraceView } from '@sunkeel/contracts';
import { formatNumber } from '../../parts/format.js';
import type { Shade } from '../../plots/plot-options.js';
import { shadeOf } from '../../plots/zone-plots.js';
import { get } from '../../server/client.js';
import { clock } from '../../server/live.js';
import type { Query } from '../../server/queries.js';
import { type Bounds, type Period, queryOf } from '../../time/period.js';

/** An event that began this long before the period may still reach into it. */
const LOOK_BACK_MS = 15 * 60_000;
const MAX_SHADES = 1000;
const POINTS = 720;

export interface ZoneHistory {
  bounds: Bounds;
  trace: TraceView;
  shades: Shade[];
  shadeLabel: string;
}

/** The zones are loaded as one, so that their time axes move together and a cloud can be followed. */
export function useHistories(
  feeder: string,
  zones: string[],
  period: Period,
): Query<ZoneHistory[]> {
  return useQuery({
    queryKey: ['zone histories', feeder, zones, period.key],
    queryFn: () => {
      const bounds = period.bounds();
      return Promise.all(zones.map((zone) => historyOf(feeder, zone, bounds)));
    },
    refetchInterval: period.refreshMs,
  });
}

async function historyOf(feeder: string, zone: string, bounds: Bounds): Promise<ZoneHistory> {
  const [trace, events] = await Promise.all([
    get<TraceView>(`/feeders/${feeder}/zones/${zone}/trace`, {
      ...queryOf(bounds),
      points: POINTS,
    }),
    get<Page<EventView>>('/events', {
      feeder,
      zone,
      ...queryOf({ ...bounds, fromMs: bounds.fromMs - LOOK_BACK_MS }),
      limit: MAX_SHADES,
    }),
  ]);
  return {
    bounds,
    trace,
    shades: events.items.map((event) => shadeOf(event, clock.value.nowMs)).reverse(),
    shadeLabel: events.next ? `Latest ${formatNumber(MAX_SHADES)} events` : 'Events',
  };
}
