import { feederRulesOf, INSTANT_RESPONSE } from '@sunkeel/contracts';
import { SOC_ROUNDING } from '@sunkeel/der-control';
import { withoutGaps } from '@sunkeel/feeder';
import { PvArray } from '@sunkeel/plant';
import { isDaylight, type Rule } from '@sunkeel/rules';
import { runStudy } from './closed-loop.js';
import { curtailedPercent } from './figures.js';
import { type Scenario, type StudyZone, takesCommands } from './scenario.js';
import { SeriesJudge } from './series-judge.js';
import { actingDer, ownRulesOf } from './study-zone.js';
import { summarise } from './summary.js';
import { plantOfZone, ZonePlant, type ZoneSeries } from './zone-plant.js';

/** In hours of the largest PV rating. A battery beyond this is no longer there for smoothing. */
const LARGEST_HOURS = 4;
/** Sizes are tried in steps of this many hours: 0.5 kWh for 200 kW. */
const STEP_HOURS = 1 / 400;
/** Of the seconds that PV alone is over the limit: a policy that leaves more does not keep it. */
const TOLERATED_SHARE = 0.01;
/** Of the same: a late battery's misses vary by this much from one size to the next. */
const SCATTER_SHARE = 0.001;

/** Seconds over the rules, added up over the zones, less those that a `passPercent` allows. */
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
 * The least battery energy, the same in every zone, that keeps the rules; null when none will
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
  if (scenario.zones.every((zone) => actingDer(zone).batteryKw === 0)) {
    const unavoidable = secondsOver(scenario, Infinity);
    return { unsmoothed, unavoidable, kwh: 0 };
  }

  const stepKwh = STEP_HOURS * Math.max(...scenario.zones.map(({ der }) => der.pvKw));
  const sized = (steps: number): Scenario => withBatteryKwh(scenario, steps * stepKwh);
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

/**
 * The share of the sun's energy that is curtailed with a battery of this size, in percent. A small
 * battery can keep the rules at a great cost in energy. Undefined where no PV can be limited.
 */
export function curtailedPercentWith(scenario: Scenario, batteryKwh: number): number | undefined {
  if (!scenario.zones.some((zone) => actingDer(zone).curtailment)) return undefined;
  const { total } = summarise(
    runStudy({ ...withBatteryKwh(scenario, batteryKwh), feeder: undefined }),
  );
  return Number(curtailedPercent(total).toFixed(2));
}

function withBatteryKwh(scenario: Scenario, batteryKwh: number): Scenario {
  const zones = scenario.zones.map((zone) => ({ ...zone, der: { ...zone.der, batteryKwh } }));
  return { ...scenario, zones };
}

/** Counts no further than one past `most`. A second over for want of charge counts as infinite. */
function secondsOver(scenario: Scenario, most: number): number {
  let counters: OverCounter[] | undefined;
  let count = 0;
  const goOn = (series: ZoneSeries[], k: number): boolean => {
    for (const counter of (counters ??= countersOf(scenario, series))) count += counter.next(k);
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

function countersOf(scenario: Scenario, series: ZoneSeries[]): OverCounter[] {
  const own = series.flatMap((one) => {
    const rules = ownRulesOf(scenario, one.zone);
    const spare = rules.map((rule) => spareSeconds(scenario, one.zone, rule));
    return rules.length > 0 ? new OverCounter(new SeriesJudge(rules, [one]), spare) : [];
  });
  if (scenario.limitAt !== 'feeder') return own;
  return [new OverCounter(new SeriesJudge(feederRulesOf(scenario), series), []), ...own];
}

/** For how many seconds of this day's daylight a rule with a `passPercent` may be violated. */
function spareSeconds(scenario: Scenario, zone: StudyZone, { passPercent }: Rule): number | null {
  if (passPercent === undefined) return null;
  const array = new PvArray(zone.der, plantOfZone(scenario, zone));
  const daylight = withoutGaps(zone.irradiance).filter((irradiance, k) =>
    isDaylight(array.powerAt(k, irradiance), zone.der.pvKw),
  );
  return Math.floor((daylight.length * (100 - passPercent)) / 100);
}

/** Tells which seconds count against a battery's size. */
class OverCounter {
  /** `spare` has each rule's `spareSeconds`, which are used up. */
  constructor(
    private readonly judge: SeriesJudge,
    private readonly spare: (number | null)[],
  ) {}

  /** 1 if second `k` counts, and Infinity if a battery ran out during the move that it ends. */
  next(k: number): number {
    const { judge } = this;
    if (!judge.next(k)) return 0;
    const broken = judge.judges.filter((_, n) => judge.verdicts[n] && !this.isSpared(n));
    if (broken.length === 0) return 0;
    const from = k - Math.max(...broken.map(({ stepsBack }) => stepsBack));
    return judge.zones.some((series) => ranOut(series, from, k)) ? Infinity : 1;
  }

  private isSpared(rule: number): boolean {
    const left = this.spare[rule] ?? null;
    if (left === null) return false;
    if (!this.judge.inDaylight) return true;
    this.spare[rule] = left - 1;
    return left > 0;
  }
}

/** Whether the battery read as empty in these seconds, or as full where PV cannot be limited. */
function ranOut({ zone, soc }: ZoneSeries, from: number, through: number): boolean {
  const { batteryKw, minSoc, maxSoc, curtailment } = actingDer(zone);
  if (batteryKw === 0) return false;
  return soc
    .subarray(from, through + 1)
    .some((each) => each < minSoc + SOC_ROUNDING || (!curtailment && each > maxSoc - SOC_ROUNDING));
}
