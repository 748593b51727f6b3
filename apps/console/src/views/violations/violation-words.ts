import type { ViolationCause, ViolationView } from '@sunkeel/contracts';
import { withQuery } from '../../state/address.js';
import { queryOf } from '../../time/period.js';

const MARGIN_MS = 120_000;

export const VIOLATION_CAUSES: Record<ViolationCause, string> = {
  empty: 'Battery empty',
  full: 'Battery full',
  power: 'Power limit, or no battery',
  late: 'Answered late',
  export: 'Forced by an export rule',
  stopped: 'Stopped',
  offline: 'Offline',
  shadow: 'In shadow',
};

/** The overview, zoomed to the violation. */
export function violationAddress({ feeder, zone, start, end }: ViolationView): string {
  const fromMs = Date.parse(start) - MARGIN_MS;
  const toMs = end === null ? fromMs + 5 * MARGIN_MS : Date.parse(end) + MARGIN_MS;
  return withQuery('/', { feeder, find: zone, ...queryOf({ fromMs, toMs }) });
}
