import {
  type BatteryWork,
  type FeederConfig,
  feederLimitKw,
  hasDer,
  type PeriodReport,
  rampLimitKw,
  type RampRecord,
  type ReportFigures,
  type ZoneConfig,
} from '@sunkeel/contracts';
import type { ZoneTally } from './feeder-judge.js';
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

/** Powers to the watt, and energies to the watt-hour. */
function rounded<Value extends number | null>(value: Value, digits = 3): Value {
  return (value && Number(value.toFixed(digits)) + 0) as Value;
}

function rampRecord(
  judgedSeconds: number | null,
  overSeconds: number | null,
  largestKw: number | null,
): RampRecord {
  const violationSeconds = overSeconds ?? 0;
  return {
    // Rounded down, so that only a perfect record gives 1.
    compliance:
      judgedSeconds && Math.floor(1e6 * (1 - violationSeconds / judgedSeconds) + 1e-6) / 1e6,
    violationSeconds: rounded(violationSeconds),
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

/** `ramps` is null where no limit applies. */
function workOf(energy: Tally, ramps: Tally | null, capacityKwh: number): BatteryWork {
  const { chargedKwh, dischargedKwh, lossKwh } = energy;
  const throughputKwh = chargedKwh === null ? null : rounded(chargedKwh + dischargedKwh!);
  return {
    judgedSeconds: rounded(ramps?.judgedSeconds ?? 0),
    ...(ramps ? rampFigures(ramps) : { withBattery: null, withoutBattery: null }),
    throughputKwh,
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
  const tallyOf = (ids: (string | null)[], simulated: boolean): Tally =>
    combined(
      ids
        .flatMap((id) => byZone.get(id) ?? [])
        .flatMap((each) => (each.simulated === simulated ? each.tally : [])),
    );

  /** `limited` are those of the zones that have a limit, or null for their sum. */
  function figuresOf(
    zones: ZoneConfig[],
    limited: (string | null)[],
    limitKw: number | null,
  ): ReportFigures {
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
      limitKw,
      ...workOf(energy, hasLimit ? ramps : null, capacityKwh),
      ...judgedTime(ramps, record.seconds * limited.length),
      violations: total(record.violations, limited),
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
        ? workOf(simulated, hasLimit ? tallyOf(limited, true) : null, capacityKwh)
        : null,
    };
  }

  const onSum = feeder.limitAt === 'feeder';
  return {
    zones: feeder.zones.map((zone) => ({
      zone: zone.id,
      der: zone.der?.id ?? null,
      ...(onSum || !zone.der
        ? figuresOf([zone], [], null)
        : figuresOf([zone], [zone.id], rampLimitKw(zone.der))),
    })),
    totals: onSum
      ? figuresOf(feeder.zones, [null], feederLimitKw(feeder))
      : figuresOf(
          feeder.zones,
          feeder.zones.filter(hasDer).map(({ id }) => id),
          null,
        ),
  };
}
