import { canAct, hasExportRule, keptRulesOf } from '@sunkeel/contracts';
import type { ZoneReport } from '@sunkeel/der-control';
import type { ZoneReading } from '@sunkeel/detection';
import { type Power, withoutGaps, ZoneLoad } from '@sunkeel/feeder';
import {
  asRead,
  BuildingLoad,
  ControlledDer,
  derOutputKw,
  IDEAL_PLANT,
  type PlantSettings,
  PvArray,
} from '@sunkeel/plant';
import { type LoadChange, type Scenario, type StudyZone, takesCommands } from './scenario.js';
import { actingDer } from './study-zone.js';

/** One value a second. The charge is that at the second's end. */
export interface ZoneSeries {
  zone: StudyZone;
  pvKw: Float64Array;
  batteryKw: Float64Array;
  setpointKw: Float64Array;
  derKw: Float64Array;
  soc: Float64Array;
  windowSeconds: Int32Array;
  /** Given where the PV may be limited. */
  curtailment?: CurtailmentSeries;
  /** At the connection point. Given where the DER has an export rule. */
  exportKw?: Float64Array;
}

export interface CurtailmentSeries {
  /** What the sun offers. */
  availableKw: Float64Array;
  /** What the gateway wrote. NaN is no limit. */
  limitKw: Float64Array;
  /** The gateway's estimate of what the limit holds back. */
  estimatedKw: Float64Array;
}

/** What the sun offers in each second. */
export function availableOf({ curtailment, pvKw }: ZoneSeries): Float64Array {
  return curtailment?.availableKw ?? pvKw;
}

export function plantOfZone({ plant = IDEAL_PLANT }: Scenario, zone: StudyZone): PlantSettings {
  return { ...plant, pvLagSeconds: zone.pvLagSeconds ?? plant.pvLagSeconds };
}

function controlledDer(scenario: Scenario, zone: StudyZone): ControlledDer {
  const der = actingDer(zone);
  const given = scenario.policy === 'fixed' ? 'paper' : scenario.policy;
  return new ControlledDer(der, plantOfZone(scenario, zone), {
    policy: canAct(der) ? given : 'none',
    rules: keptRulesOf(scenario, der),
    soc: scenario.startSoc,
  });
}

function emptySeries(zone: StudyZone): ZoneSeries {
  const { length } = zone.irradiance;
  const values = (): Float64Array => new Float64Array(length);
  return {
    zone,
    pvKw: values(),
    batteryKw: values(),
    setpointKw: values(),
    derKw: values(),
    soc: values(),
    windowSeconds: new Int32Array(length),
    curtailment: actingDer(zone).curtailment && {
      availableKw: values(),
      limitKw: values(),
      estimatedKw: values(),
    },
    exportKw: hasExportRule(zone.der) ? values() : undefined,
  };
}

function firstWindow({ policy, control, fixedWindowSeconds }: Scenario): number {
  if (policy === 'fixed') return fixedWindowSeconds;
  return takesCommands(policy) ? control.initialWindowSeconds : 1;
}

/** A zone's load, PV, battery and gateway. */
export class ZonePlant {
  readonly series: ZoneSeries;
  readonly der: ControlledDer;
  /** What a dispatcher knows of the zone after the last second that was run. */
  report: ZoneReport = { telemetry: null, zoneKw: null };
  /** The load of the last second that was run. */
  readonly demand: Power = { pKw: 0, qKvar: 0 };
  private meteredKw: number | null = null;
  private readonly bridged: Float64Array;
  private readonly load: ZoneLoad;
  private readonly building: BuildingLoad | undefined;
  private readonly changes: LoadChange[];
  private readonly plant: PlantSettings;
  private readonly pv: PvArray;

  /** `before` is the same zone on the day before, whose state it takes over. */
  constructor(
    private readonly scenario: Scenario,
    index: number,
    before?: ZonePlant,
  ) {
    const zone = scenario.zones[index];
    this.series = emptySeries(zone);
    this.der = before?.der ?? controlledDer(scenario, zone);
    this.der.windowSeconds = firstWindow(scenario);
    this.bridged = withoutGaps(zone.irradiance);
    this.load = before?.load ?? new ZoneLoad(zone.load, scenario.seed, index);
    this.building =
      this.series.exportKw && new BuildingLoad(scenario.buildingPeakKw ?? 0, scenario.seed, index);
    this.changes = scenario.loadChanges.filter((change) => change.zone === zone.id);
    this.plant = plantOfZone(scenario, zone);
    this.pv = before?.pv ?? new PvArray(zone.der, this.plant);
  }

  /** Runs second `k`, and returns what the detector gets to see of it. */
  step(k: number): ZoneReading | null {
    const { series, plant } = this;
    const { der, irradiance, without } = series.zone;
    const timeMs = this.scenario.startMs + 1000 * k;
    const buildingKw = this.building?.kwAt(timeMs / 1000) ?? null;
    this.playDer(k, this.pv.powerAt(timeMs / 1000, this.bridged[k]), buildingKw);

    let { pKw, qKvar } = this.load.step();
    pKw += buildingKw ?? 0;
    for (const change of this.changes) {
      if (timeMs < change.startMs || timeMs >= change.endMs) continue;
      pKw += change.pKw;
      qKvar += change.qKvar;
    }
    this.demand.pKw = pKw;
    this.demand.qKvar = qKvar;
    const reports = without !== 'gateway';
    // A PMU's sample is the mean of a second that has ended, so it is one behind the telemetry.
    this.report = { telemetry: reports ? this.der.report : null, zoneKw: this.meteredKw };
    this.meteredKw = pKw - series.derKw[k];
    if (Number.isNaN(irradiance[k])) return null;
    const told = reports ? k - (this.scenario.telemetryAgeSeconds ?? Infinity) : -1;
    const telemetry =
      told < 0
        ? null
        : asRead(der, plant, {
            pvKw: series.pvKw[told],
            batteryKw: series.batteryKw[told],
            soc: series.soc[told],
          });
    return {
      pKw: pKw - series.derKw[k],
      qKvar,
      batteryKw: telemetry?.batteryKw ?? null,
      pvKw: telemetry?.pvKw ?? null,
    };
  }

  private playDer(k: number, availableKw: number, buildingKw: number | null): void {
    const { series, der } = this;
    const { pvKw, batteryKw, soc } = der.step(availableKw, buildingKw);
    series.setpointKw[k] = der.setpointKw;
    series.pvKw[k] = pvKw;
    series.batteryKw[k] = batteryKw;
    series.derKw[k] = derOutputKw(series.zone.der, pvKw, batteryKw);
    series.soc[k] = soc;
    series.windowSeconds[k] = der.windowSeconds;
    if (series.exportKw) series.exportKw[k] = series.derKw[k] - (buildingKw ?? 0);
    if (!series.curtailment) return;
    series.curtailment.availableKw[k] = availableKw;
    series.curtailment.limitKw[k] = der.pvLimitKw ?? NaN;
    series.curtailment.estimatedKw[k] = der.curtailedKw;
  }
}
