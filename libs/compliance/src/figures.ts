import {
  type BatteryWork,
  type FeederConfig,
  feederRatingKw,
  type PeriodReport,
  nearestMinuteLimitKw,
  pvRatingKw,
  type RampRecord,
  type ReportFigures,
  type RuleRecord,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { isExportRule } from '@sunkeel/rules';
import { rounded, shareKept } from './adding-up.js';
import type { ZoneTally } from './feeder-judge.js';
import { ruleRecords } from './rule-tally.js';
import { judgedRulesOf, ruledZonesOf } from './subjects.js';
import { combined, type Tally } from './tally.js';

/** How many of something a zone had. Null is the feeder's sum. */
export interface ZoneCount {
  zone: string | null;
  count: number;
}

/** What the record holds of a feeder over one period. A zone may come any number of times in a list. */
export interface PeriodRecord {
  /** The part of the period that lies between the feeder's first sample and the present. */
  seconds: number;
  tallies: readonly ZoneTally[];
  violations: readonly ZoneCount[];
  events: readonly ZoneCount[];
  solarEvents: readonly ZoneCount[];
}

function rampRecord(
  judgedSeconds: number | null,
  overSeconds: number | null,
  largestKw: number | null,
): RampRecord {
  return {
    compliance: shareKept(judgedSeconds, overSeconds),
    violationSeconds: rounded(overSeconds ?? 0),
    largestRampKw: rounded(largestKw),
  };
}

export function rampFigures(tally: Tally): Record<'withBattery' | 'withoutBattery', RampRecord> {
  return {
    withBattery: rampRecord(tally.judgedSeconds, tally.violationSeconds, tally.largestRampKw),
    withoutBattery: rampRecord(
      tally.pvJudgedSeconds,
      tally.pvViolationSeconds,
      tally.largestPvRampKw,
    ),
  };
}

/** `expectedSeconds` is the time that should have been judged. */
export function judgedTime(
  { judgedSeconds, disputedSeconds }: Tally,
  expectedSeconds: number,
): Pick<ReportFigures, 'judgedSeconds' | 'unjudgedSeconds' | 'disputedSeconds'> {
  return {
    judgedSeconds: rounded(judgedSeconds ?? 0),
    unjudgedSeconds: rounded(Math.max(expectedSeconds - (judgedSeconds ?? 0), 0)),
    disputedSeconds: rounded(disputedSeconds ?? 0),
  };
}

export function curtailedKwhOf({ curtailedKwh }: Tally): number | null {
  return rounded(curtailedKwh);
}

/** Null where no rule limits the ramps of the zone, or with null of the sum. */
export function limitKwOf(feeder: FeederConfig, zone: ZoneConfig | null): number | null {
  const rules = judgedRulesOf(feeder, zone);
  if (rules.every(isExportRule)) return null;
  return nearestMinuteLimitKw(rules, zone ? pvRatingKw(zone) : feederRatingKw(feeder));
}

/** `ramps` is null where no limit applies. */
function workOf(
  energy: Tally,
  ramps: Tally | null,
  rules: RuleRecord[],
  capacityKwh: number,
): BatteryWork {
  const { chargedKwh, dischargedKwh, lossKwh } = energy;
  const throughputKwh = chargedKwh === null ? null : rounded(chargedKwh + dischargedKwh!);
  return {
    judgedSeconds: rounded(ramps?.judgedSeconds ?? 0),
    ...(ramps ? rampFigures(ramps) : { withBattery: null, withoutBattery: null }),
    rules,
    throughputKwh,
    estimatedCurtailedKwh: curtailedKwhOf(energy),
    chargedKwh: rounded(chargedKwh),
    dischargedKwh: rounded(dischargedKwh),
    // A charge in whole percent can make a short period's balance negative.
    lossKwh: rounded(lossKwh && Math.max(lossKwh, 0)),
    cycles:
      throughputKwh === null || capacityKwh === 0
        ? null
        : rounded(throughputKwh / (2 * capacityKwh)),
    peakBatteryKw: rounded(energy.peakBatteryKw),
    minSoc: rounded(energy.minSoc, 4),
    maxSoc: rounded(energy.maxSoc, 4),
  };
}

/** Each zone's figures, and the feeder's totals. */
export function reportOf(
  feeder: FeederConfig,
  record: PeriodRecord,
): Pick<PeriodReport, 'zones' | 'totals'> {
  const byZone = new Map<string | null, ZoneTally[]>();
  for (const each of record.tallies) {
    if (!byZone.get(each.zone)?.push(each)) byZone.set(each.zone, [each]);
  }
  const partsOf = (ids: (string | null)[], simulated: boolean): ZoneTally[] =>
    ids.flatMap((id) => byZone.get(id) ?? []).filter((each) => each.simulated === simulated);
  const tallyOf = (ids: (string | null)[], simulated: boolean): Tally =>
    combined(partsOf(ids, simulated).map(({ tally }) => tally));
  const allRuled = ruledZonesOf(feeder).map((zone) => zone?.id ?? null);

  /** The figures of a zone, or with null the feeder's totals. */
  function figuresOf(zone: ZoneConfig | null): ReportFigures {
    const [zones, own] = [zone ? [zone] : feeder.zones, zone?.id ?? null];
    const ruled = zone ? allRuled.filter((id) => id === own) : allRuled;
    // Times are the sum's own where it has rules, and are added up over the zones otherwise.
    const limited = ruled.includes(null) ? [null] : ruled;
    const rulesOf = (simulated: boolean): RuleRecord[] =>
      ruleRecords(judgedRulesOf(feeder, zone), partsOf([own], simulated));
    const ids = zones.map(({ id }) => id);
    const capacityKwh = zones.reduce((sum, { der }) => sum + (der?.batteryKwh ?? 0), 0);
    const [energy, ramps, simulated] = [
      tallyOf(ids, false),
      tallyOf(limited, false),
      tallyOf(ids, true),
    ];
    const total = (counts: readonly ZoneCount[], of: (string | null)[]): number =>
      counts.reduce((sum, { zone, count }) => sum + (of.includes(zone) ? count : 0), 0);
    const hasLimit = limited.length > 0;
    return {
      limitKw: limitKwOf(feeder, zone),
      ...workOf(energy, hasLimit ? ramps : null, rulesOf(false), capacityKwh),
      ...judgedTime(ramps, record.seconds * limited.length),
      violations: total(record.violations, ruled),
      pvKwh: rounded(energy.pvKwh),
      modeSeconds: {
        automatic: rounded(energy.automaticSeconds ?? 0),
        manual: rounded(energy.manualSeconds ?? 0),
        shadow: rounded(energy.shadowSeconds ?? 0),
        stop: rounded(energy.stopSeconds ?? 0),
      },
      events: total(record.events, ids),
      solarEvents: total(record.solarEvents, ids),
      shadow: simulated.shadowSeconds
        ? workOf(simulated, hasLimit ? tallyOf(limited, true) : null, rulesOf(true), capacityKwh)
        : null,
    };
  }

  return {
    zones: feeder.zones.map((zone) => ({
      zone: zone.id,
      der: zone.der?.id ?? null,
      ...figuresOf(zone),
    })),
    totals: figuresOf(null),
  };
}
