import { type DerConfig, isoTime, rampLimitKw } from '@sunkeel/contracts';
import { drainKw, IDEAL_PLANT, type PlantSettings, pvLagSeconds } from '@sunkeel/feeder';
import type { Study } from './closed-loop.js';
import { type FeederFigures, feederFigures } from './feeder-figures.js';
import { judgeEvents } from './ramps.js';
import type { StudyPolicy } from './scenario.js';
import type { ZoneSeries } from './zone-plant.js';

const MINUTE = 60;
const HOUR = 3600;
/** Of the ramp limit: rounding is no violation. */
const TOLERANCE = 0.001;

export interface Figures {
  violationSeconds: number;
  largestRampKw: number;
  largestStepKw: number;
  /** The output's one-second changes, added up whatever their sign. */
  travelKw: number;
  pvKwh: number;
  throughputKwh: number;
  /** What charging and discharging turn into heat. */
  lossKwh: number;
  energySpanKwh: number;
  peakBatteryKw: number;
  ramps: number;
  rampsFound: number;
  events: number;
  falseEvents: number;
  /** Labelled load, fault or alarm. */
  otherEvents: number;
  delayP90Seconds: number | null;
  meanEventSeconds: number | null;
  windowChanges: number;
  windowChangesPerHour: number;
  longestWindowSeconds: number;
}

export interface Summary {
  policy: StudyPolicy;
  start: string;
  seconds: number;
  /** Seconds without irradiance, added up over the zones. */
  unknownSeconds: number;
  plant: PlantSettings;
  seed: number;
  telemetryAgeSeconds: number | null;
  commandDelaySeconds: number;
  /** Counts and energies add up over the zones; extremes, spans and rates are the worst zone's. */
  total: Figures;
  zones: Record<string, Figures & { sensor: string; der: DerConfig; pvLagSeconds: number }>;
  /** Null for a study with no power flow. */
  feeder: FeederFigures | null;
}

export function violates({ zone, derKw }: ZoneSeries, k: number): boolean {
  if (k < MINUTE) return false;
  return Math.abs(derKw[k] - derKw[k - MINUTE]) > (1 + TOLERANCE) * rampLimitKw(zone.der);
}

export function summarise(study: Study): Summary {
  const { policy, startMs, seed, telemetryAgeSeconds, commandDelaySeconds } = study.scenario;
  const { feeder, zones, plant = IDEAL_PLANT } = study.scenario;
  const ids = zones.map(({ id }) => id);
  return {
    policy,
    start: isoTime(startMs),
    seconds: study.series[0].pvKw.length,
    unknownSeconds: study.series.reduce(
      (sum, { zone }) => sum + zone.irradiance.filter(Number.isNaN).length,
      0,
    ),
    plant,
    seed,
    telemetryAgeSeconds,
    commandDelaySeconds,
    total: figuresOf(study, study.series),
    zones: Object.fromEntries(
      study.series.map((series) => {
        const { id, sensor, der } = series.zone;
        return [
          id,
          { sensor, der, pvLagSeconds: pvLagSeconds(der, plant), ...figuresOf(study, [series]) },
        ];
      }),
    ),
    feeder: feeder && study.grid ? feederFigures(feeder.name, ids, study.grid) : null,
  };
}

function figuresOf(study: Study, zones: ZoneSeries[]): Figures {
  const figures: Figures = {
    violationSeconds: 0,
    largestRampKw: 0,
    largestStepKw: 0,
    travelKw: 0,
    pvKwh: 0,
    throughputKwh: 0,
    lossKwh: 0,
    energySpanKwh: 0,
    peakBatteryKw: 0,
    ramps: 0,
    rampsFound: 0,
    events: 0,
    falseEvents: 0,
    otherEvents: 0,
    delayP90Seconds: null,
    meanEventSeconds: null,
    windowChanges: 0,
    windowChangesPerHour: 0,
    longestWindowSeconds: 0,
  };
  const delays: number[] = [];
  const durations: number[] = [];
  for (const series of zones) {
    addPowerFigures(figures, series, study.scenario.plant ?? IDEAL_PLANT);
    const { id, der } = series.zone;
    const own = study.events.filter((event) => event.zone === id);
    const events = own.filter((event) => event.cause === 'der');
    const record = judgeEvents(series.pvKw, study.scenario.startMs, rampLimitKw(der), events);
    figures.ramps += record.ramps;
    figures.rampsFound += record.delaysSeconds.length;
    figures.events += events.length;
    figures.falseEvents += record.falseEvents;
    figures.otherEvents += own.length - events.length;
    for (const delay of record.delaysSeconds) delays.push(delay);
    for (const { startMs, endMs } of events) if (endMs !== null) durations.push(endMs - startMs);

    const changes = study.decisions.filter((decision) => decision.zone === id).length;
    figures.windowChanges += changes;
    const perHour = (changes * HOUR) / series.pvKw.length;
    figures.windowChangesPerHour = Math.max(figures.windowChangesPerHour, perHour);
  }
  figures.delayP90Seconds = delays.sort((a, b) => a - b)[Math.floor(0.9 * delays.length)] ?? null;
  if (durations.length > 0) {
    figures.meanEventSeconds = durations.reduce((sum, ms) => sum + ms) / durations.length / 1000;
  }
  for (const key of Object.keys(figures) as (keyof Figures)[]) {
    const value = figures[key];
    if (value !== null) figures[key] = Math.round(value * 100) / 100;
  }
  return figures;
}

function addPowerFigures(figures: Figures, series: ZoneSeries, plant: PlantSettings): void {
  const { pvKw, batteryKw, derKw, windowSeconds } = series;
  let givenKwh = 0;
  let leastKwh = 0;
  let mostKwh = 0;
  for (let k = 0; k < pvKw.length; k++) {
    const stepKw = Math.abs(derKw[k] - derKw[Math.max(k - 1, 0)]);
    const rampKw = k < MINUTE ? 0 : Math.abs(derKw[k] - derKw[k - MINUTE]);
    if (violates(series, k)) figures.violationSeconds++;
    figures.travelKw += stepKw;
    figures.largestStepKw = Math.max(figures.largestStepKw, stepKw);
    figures.largestRampKw = Math.max(figures.largestRampKw, rampKw);
    figures.pvKwh += pvKw[k] / HOUR;
    figures.throughputKwh += Math.abs(batteryKw[k]) / HOUR;
    figures.peakBatteryKw = Math.max(figures.peakBatteryKw, Math.abs(batteryKw[k]));
    figures.longestWindowSeconds = Math.max(figures.longestWindowSeconds, windowSeconds[k]);
    const drainedKw = drainKw(batteryKw[k], plant.batteryEfficiency);
    figures.lossKwh += (drainedKw - batteryKw[k]) / HOUR;
    givenKwh += drainedKw / HOUR;
    leastKwh = Math.min(leastKwh, givenKwh);
    mostKwh = Math.max(mostKwh, givenKwh);
  }
  figures.energySpanKwh = Math.max(figures.energySpanKwh, mostKwh - leastKwh);
}
