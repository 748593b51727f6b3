import { type DerConfig, feederLimitKw, feederRulesOf, isoTime } from '@sunkeel/contracts';
import { IDEAL_PLANT, type PlantSettings, pvLagSeconds } from '@sunkeel/plant';
import type { Study } from './closed-loop.js';
import { coarseDataWarning } from './coarse-data.js';
import { type FeederFigures, FeederTally } from './feeder-figures.js';
import { sumOfZones } from './feeder-limit.js';
import { type Figures, FigureTally } from './figures.js';
import type { Scenario, StudyPolicy, StudyZone } from './scenario.js';
import { plantOfZone } from './zone-plant.js';

/** One of the days that ask most of the battery. */
export interface DecidingDay {
  /** On the site's clocks. */
  date: string;
  /** What that day alone needs, from half full. Only where the battery is sized. */
  smallestBatteryKwh?: number;
  energySpanKwh: number;
  violationSeconds: number;
  ramps: number;
  pvKwh: number;
}

export interface ZoneSummary extends Figures {
  sensor: string;
  /** How the sensor's column was read, and the seconds between its rows. */
  readAs?: string;
  stepSeconds?: number | null;
  der: DerConfig;
  without?: StudyZone['without'];
  pvLagSeconds: number;
}

export interface Summary {
  policy: StudyPolicy;
  start: string;
  /** Those that were run, without the breaks between days. */
  seconds: number;
  /** Seconds without irradiance, added up over the zones. */
  unknownSeconds: number;
  /** Given where the limit is on the sum of the zones. `total` then has that sum's seconds and moves, and the seconds over the DERs' own rules. */
  limitKw?: number;
  plant: PlantSettings;
  seed: number;
  /** These two are given where the scenario gives them. */
  startSoc?: number;
  buildingPeakKw?: number;
  telemetryAgeSeconds: number | null;
  commandDelaySeconds: number;
  /** Counts and energies add up over the zones; extremes, spans and rates are the worst zone's. */
  total: Figures;
  zones: Record<string, ZoneSummary>;
  /** Null for a study with no power flow. */
  feeder: FeederFigures | null;
  /** What a reader of the figures must know about the data, such as that it is coarse. */
  warnings?: string[];
  /** These two only for a study of several days. The hardest day comes first. */
  days?: number;
  decidingDays?: DecidingDay[];
}

function totalOf(zones: FigureTally[], sum: FigureTally | undefined): Figures {
  const total = FigureTally.ofZones(zones).result();
  if (!sum) return total;
  const { violationSeconds, largestRampKw, largestStepKw, travelKw, rules } = sum.result();
  const onSum = { ...total, violationSeconds, largestRampKw, largestStepKw, travelKw };
  if (!rules || !total.rules) return onSum;
  return {
    ...onSum,
    violationSeconds: violationSeconds + total.violationSeconds,
    rules: [...rules, ...total.rules],
  };
}

/** Adds up the days of a study. */
export class SummaryTally {
  private first: Scenario | undefined;
  private readonly zones: FigureTally[] = [];
  private sum: FigureTally | undefined;
  private feeder: FeederTally | undefined;
  private seconds = 0;
  private unknownSeconds = 0;

  /** Returns the day's own figures. `goesOn` says that its plants began where the last day's ended. */
  add(study: Study, goesOn = false): Figures {
    const { scenario, series, grid } = study;
    this.first ??= scenario;
    const zones = series.map((one) => FigureTally.ofZone(study, one));
    for (const [n, zone] of zones.entries())
      (this.zones[n] ??= new FigureTally()).addDay(zone, goesOn);
    const sum =
      scenario.limitAt === 'feeder'
        ? FigureTally.ofZone(study, sumOfZones(series), feederRulesOf(scenario))
        : undefined;
    if (sum) (this.sum ??= new FigureTally()).addDay(sum, goesOn);
    if (grid) (this.feeder ??= new FeederTally()).add(grid);
    this.seconds += series[0].pvKw.length;
    for (const { zone } of series)
      this.unknownSeconds += zone.irradiance.filter(Number.isNaN).length;
    return totalOf(zones, sum);
  }

  summary(): Summary {
    const scenario = this.first;
    if (!scenario) throw new Error('A study needs at least one day.');
    const { policy, startMs, seed, telemetryAgeSeconds, commandDelaySeconds } = scenario;
    const { feeder, zones, plant = IDEAL_PLANT } = scenario;
    const warnings = [coarseDataWarning(zones), ...(scenario.warnings ?? [])];
    return {
      policy,
      start: isoTime(startMs),
      seconds: this.seconds,
      unknownSeconds: this.unknownSeconds,
      limitKw: this.sum && feederLimitKw({ zones }),
      plant,
      seed,
      startSoc: scenario.startSoc,
      buildingPeakKw: scenario.buildingPeakKw,
      telemetryAgeSeconds,
      commandDelaySeconds,
      total: totalOf(this.zones, this.sum),
      zones: Object.fromEntries(
        zones.map((zone, n) => {
          const { id, sensor, input, der, without } = zone;
          const lag = pvLagSeconds(der, plantOfZone(scenario, zone));
          return [
            id,
            { sensor, ...input, der, without, pvLagSeconds: lag, ...this.zones[n].result() },
          ];
        }),
      ),
      feeder:
        feeder && this.feeder
          ? this.feeder.figures(
              feeder.name,
              zones.map(({ id }) => id),
            )
          : null,
      warnings: warnings.filter((warning) => warning !== undefined),
    };
  }
}

export function summarise(study: Study): Summary {
  const tally = new SummaryTally();
  tally.add(study);
  return tally.summary();
}
