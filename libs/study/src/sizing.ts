import { feederRulesOf, INSTANT_RESPONSE, rulesOf } from '@sunkeel/contracts';
import { SOC_ROUNDING } from '@sunkeel/der-control';
import { runStudy } from './closed-loop.js';
import { type Scenario, takesCommands } from './scenario.js';
import { SeriesJudge } from './series-judge.js';
import { ZonePlant, type ZoneSeries } from './zone-plant.js';

/** In hours of the largest PV rating. A battery beyond this is no longer there for smoothing. */
const LARGEST_HOURS = 4;
/** Sizes are tried in steps of this many hours: 0.5 kWh for 200 kW. */
const STEP_HOURS = 1 / 400;
/** Of the seconds that PV alone is over the limit: a policy that leaves more does not keep it. */
const TOLERATED_SHARE = 0.01;
/** Of the same: a late battery's misses vary by this much from one size to the next. */
const SCATTER_SHARE = 0.001;

/** Seconds over the ramp limit, added up over the zones. */
export interface SecondsOver {
  /** With no battery. */
  unsmoothed: number;
  /** With a very large one. */
  unavoidable: number;
}

function toleratedSeconds({ plant }: Scenario, unsmoothed: number): number {
  const { delaySeconds, lagSeconds } = plant?.battery ?? INSTANT_RESPONSE;
  return delaySeconds + lagSeconds > 0 ? Math.ceil(TOLERATED_SHARE * unsmoothed) : 0;
}

/** Whether a battery of some size keeps the limit, but for the few seconds that a late one misses. */
export function keepsLimit(scenario: Scenario, { unsmoothed, unavoidable }: SecondsOver): boolean {
  return unavoidable <= toleratedSeconds(scenario, unsmoothed);
}

/** Whether enough further days could make up for these seconds. */
export function couldKeepLimit(scenario: Scenario, unavoidable: number): boolean {
  return keepsLimit(scenario, { unsmoothed: Number.MAX_SAFE_INTEGER, unavoidable });
}

/**
 * The least battery energy, the same in every zone, that keeps the ramp limit; null when none will
 * do. A late battery misses a few seconds at any size. Then it is the least energy that misses no
 * more than a very large one, and none by being empty or full.
 */
export function smallestBatteryKwh(scenario: Scenario): number | null {
  const size = sizeBattery(scenario);
  return keepsLimit(scenario, size) ? (size.kwh ?? null) : null;
}

/**
 * The least energy that does as well as a very large battery. It bisects, and so takes it that a
 * larger battery is never worse. `kwh` is absent where there is none, or it is at most `aboveKwh`.
 */
export function sizeBattery(scenario: Scenario, aboveKwh = 0): SecondsOver & { kwh?: number } {
  const unsmoothed = secondsOver({ ...scenario, policy: 'none' }, Infinity);
  if (unsmoothed === 0) return { unsmoothed, unavoidable: 0, kwh: 0 };
  if (scenario.policy === 'none') return { unsmoothed, unavoidable: Infinity };

  const stepKwh = STEP_HOURS * Math.max(...scenario.zones.map(({ der }) => der.pvKw));
  function sized(steps: number): Scenario {
    const batteryKwh = steps * stepKwh;
    const zones = scenario.zones.map((zone) => ({ ...zone, der: { ...zone.der, batteryKwh } }));
    return { ...scenario, zones };
  }
  const largest = LARGEST_HOURS / STEP_HOURS;
  let failing = Math.round(aboveKwh / stepKwh);
  const overAtLeast = failing > 0 ? secondsOver(sized(failing), Infinity) : Infinity;
  if (overAtLeast === 0) return { unsmoothed, unavoidable: 0 };
  const unavoidable = secondsOver(sized(largest), Infinity);
  const allowed = unavoidable === 0 ? 0 : unavoidable + Math.ceil(SCATTER_SHARE * unsmoothed);
  const isHopeless = !couldKeepLimit(scenario, unavoidable);
  if (isHopeless || overAtLeast <= allowed) return { unsmoothed, unavoidable };
  const suffices = (steps: number): boolean => secondsOver(sized(steps), allowed) <= allowed;

  // A run that fails stops early, so coming from below is the quick way.
  let enough = Math.min(Math.max(1, 2 * failing), largest);
  while (enough < largest && !suffices(enough)) {
    failing = enough;
    enough = Math.min(2 * enough, largest);
  }
  while (enough - failing > 1) {
    const middle = Math.floor((failing + enough) / 2);
    if (suffices(middle)) enough = middle;
    else failing = middle;
  }
  return { unsmoothed, unavoidable, kwh: Number((enough * stepKwh).toPrecision(6)) };
}

/** Counts no further than one past `most`. A second over for want of charge counts as infinite. */
function secondsOver(scenario: Scenario, most: number): number {
  let judges: SeriesJudge[] | undefined;
  let count = 0;
  const goOn = (series: ZoneSeries[], k: number): boolean => {
    for (const judge of (judges ??= judgesOf(scenario, series))) {
      if (judge.next(k)) count += ranOut(judge, k) ? Infinity : 1;
    }
    return count <= most && count < Infinity;
  };
  if (takesCommands(scenario.policy)) {
    // A power flow would move the zones' readings very little, and triple the time of the search.
    runStudy({ ...scenario, feeder: undefined }, goOn);
    return count;
  }
  // The detector only watches these policies, so the plants can run without it.
  const plants = scenario.zones.map((_, index) => new ZonePlant(scenario, index));
  const series = plants.map((plant) => plant.series);
  for (let k = 0; k < series[0].pvKw.length; k++) {
    for (const plant of plants) plant.step(k);
    if (!goOn(series, k)) break;
  }
  return count;
}

function judgesOf(scenario: Scenario, series: ZoneSeries[]): SeriesJudge[] {
  if (scenario.limitAt === 'feeder') return [new SeriesJudge(feederRulesOf(scenario), series)];
  return series.map((one) => new SeriesJudge(rulesOf(one.zone.der), [one]));
}

/** Whether a battery read as empty or full during a move that violates a rule in second `k`. */
function ranOut({ judges, verdicts, zones }: SeriesJudge, k: number): boolean {
  const seconds = Math.max(...judges.map(({ stepsBack }, n) => (verdicts[n] ? stepsBack : 0)));
  return zones.some(({ zone: { der }, soc }) =>
    soc
      .subarray(k - seconds, k + 1)
      .some((each) => each < der.minSoc + SOC_ROUNDING || each > der.maxSoc - SOC_ROUNDING),
  );
}
