import { useQuery } from '@tanstack/react-query';
import type { EventView, Page, TraceView, ViolationView } from '@sunkeel/contracts';
import { formatNumber } from '../../parts/format.js';
import type { Shade } from '../../plots/plot-options.js';
import type { RuleShade } from '../../plots/rule-plot.js';
import { shadeOf, violationShade } from '../../plots/zone-plots.js';
import { get, items } from '../../server/client.js';
import { clock } from '../../server/live.js';
import type { Query } from '../../server/queries.js';
import { placePath } from '../../server/site.js';
import { type Bounds, type Period, queryOf } from '../../time/period.js';

/** An event that began this long before the period may still reach into it. */
const LOOK_BACK_MS = 15 * 60_000;
const VIOLATION_LOOK_BACK_MS = 60 * 60_000;
const MAX_SHADES = 1000;
const POINTS = 720;

export interface ZoneHistory {
  bounds: Bounds;
  trace: TraceView;
  shades: Shade[];
  shadeLabel?: string;
  violations: RuleShade[];
}

/** The zones are loaded as one, so that their time axes move together and a cloud can be followed. */
export function useHistories(
  feeder: string,
  zones: (string | null)[],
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

/** The violations to mark on a plot. A null zone is the feeder's sum. */
export async function violationShades(
  feeder: string,
  zone: string | null,
  bounds: Bounds,
): Promise<RuleShade[]> {
  const period = queryOf({ ...bounds, fromMs: bounds.fromMs - VIOLATION_LOOK_BACK_MS });
  const all = await items<ViolationView>('/violations', {
    feeder,
    zone,
    ...period,
    limit: MAX_SHADES,
  });
  return all
    .filter((violation) => violation.zone === zone)
    .map((violation) => violationShade(violation, clock.value.nowMs))
    .filter(({ toMs }) => toMs > bounds.fromMs);
}

async function historyOf(
  feeder: string,
  zone: string | null,
  bounds: Bounds,
): Promise<ZoneHistory> {
  const period = queryOf({ ...bounds, fromMs: bounds.fromMs - LOOK_BACK_MS });
  const [trace, violations, events] = await Promise.all([
    get<TraceView>(`${placePath(feeder, zone)}/trace`, { ...queryOf(bounds), points: POINTS }),
    violationShades(feeder, zone, bounds),
    zone === null
      ? null
      : get<Page<EventView>>('/events', { feeder, zone, ...period, limit: MAX_SHADES }),
  ]);
  if (!events) return { bounds, trace, violations, shades: [] };
  return {
    bounds,
    trace,
    violations,
    shades: events.items.map((event) => shadeOf(event, clock.value.nowMs)).reverse(),
    shadeLabel: events.next ? `Latest ${formatNumber(MAX_SHADES)} events` : 'Events',
  };
}
