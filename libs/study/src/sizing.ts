import { runStudy } from './closed-loop.js';
import type { Scenario } from './scenario.js';
import { violates } from './summary.js';

/** In hours of the largest PV rating. A battery beyond this is no longer there for smoothing. */
const LARGEST_HOURS = 4;
/** Sizes are tried on a grid of this many hours: 0.5 kWh for 200 kW. */
const GRID_HOURS = 1 / 400;

/**
 * The least battery energy, the same in every zone, with which no second breaks the ramp limit;
 * null when none will do. It bisects, and so takes it that a larger battery is never worse.
 */
export function smallestBatteryKwh(scenario: Scenario): number | null {
  if (meetsLimit({ ...scenario, policy: 'none' })) return 0;
  if (scenario.policy === 'none') return null;

  const gridKwh = GRID_HOURS * Math.max(...scenario.zones.map(({ der }) => der.pvKw));
  function suffices(steps: number): boolean {
    const batteryKwh = steps * gridKwh;
    const zones = scenario.zones.map((zone) => ({ ...zone, der: { ...zone.der, batteryKwh } }));
    return meetsLimit({ ...scenario, zones });
  }

  // A run that fails stops at its first violation, so coming from below is the quick way.
  let failing = 0;
  let enough = 1;
  const largest = LARGEST_HOURS / GRID_HOURS;
  while (!suffices(enough)) {
    if (enough === largest) return null;
    failing = enough;
    enough = Math.min(2 * enough, largest);
  }
  while (enough - failing > 1) {
    const middle = Math.floor((failing + enough) / 2);
    if (suffices(middle)) enough = middle;
    else failing = middle;
  }
  return Number((enough * gridKwh).toPrecision(6));
}

function meetsLimit(scenario: Scenario): boolean {
  let met = true;
  // A power flow would move the zones' readings very little, and triple the time of the search.
  runStudy(
    { ...scenario, feeder: undefined },
    (series, k) => (met = !series.some((zone) => violates(zone, k))),
  );
  return met;
}
