import {
  Battery,
  derOutputKw,
  type Power,
  pvPowerKw,
  withoutGaps,
  ZoneLoad,
} from '@sunkeel/feeder';
import type { ZoneReading } from '@sunkeel/detection';
import { createSmoother, RateLimiter } from '@sunkeel/smoothing';
import type { LoadChange, Scenario, StudyZone } from './scenario.js';

/** One value a second. The charge is that at the second's end. */
export interface ZoneSeries {
  zone: StudyZone;
  pvKw: Float64Array;
  batteryKw: Float64Array;
  derKw: Float64Array;
  soc: Float64Array;
  windowSeconds: Int32Array;
}

type BatteryRule = (pvKw: number, soc: number, windowSeconds: number) => number;

function ruleOf({ policy }: Scenario, { der }: StudyZone): BatteryRule {
  if (policy === 'none') return () => 0;
  if (policy === 'ramp-limit') {
    const limiter = new RateLimiter(der);
    return (pvKw, soc) => limiter.step(pvKw, soc).batteryKw;
  }
  const smoother = createSmoother(policy === 'adaptive' ? 'adaptive' : 'paper', der);
  return (pvKw, soc, windowSeconds) => smoother.step({ pvKw, soc, windowSeconds }).batteryKw;
}

function firstWindow({ policy, control, fixedWindowSeconds }: Scenario): number {
  if (policy === 'fixed') return fixedWindowSeconds;
  return policy === 'adaptive' || policy === 'paper' ? control.initialWindowSeconds : 1;
}

/** A zone's load, PV, battery and gateway. */
export class ZonePlant {
  readonly series: ZoneSeries;
  windowSeconds: number;
  /** The load of the last second that was run. */
  readonly demand: Power = { pKw: 0, qKvar: 0 };
  private readonly bridged: Float64Array;
  private readonly load: ZoneLoad;
  private readonly changes: LoadChange[];
  private readonly battery: Battery;
  private readonly rule: BatteryRule;

  constructor(
    private readonly scenario: Scenario,
    index: number,
  ) {
    const zone = scenario.zones[index];
    const { length } = zone.irradiance;
    this.series = {
      zone,
      pvKw: new Float64Array(length),
      batteryKw: new Float64Array(length),
      derKw: new Float64Array(length),
      soc: new Float64Array(length),
      windowSeconds: new Int32Array(length),
    };
    this.windowSeconds = firstWindow(scenario);
    this.bridged = withoutGaps(zone.irradiance);
    this.load = new ZoneLoad(zone.load, scenario.seed, index);
    this.changes = scenario.loadChanges.filter((change) => change.zone === zone.id);
    this.battery = new Battery(zone.der);
    this.rule = ruleOf(scenario, zone);
  }

  /** Runs second `k`, and returns what the detector gets to see of it. */
  step(k: number): ZoneReading | null {
    const { series, battery } = this;
    const { der, irradiance } = series.zone;
    const pvKw = pvPowerKw(der, this.bridged[k]);
    const batteryKw = battery.step(this.rule(pvKw, battery.soc, this.windowSeconds));
    series.pvKw[k] = pvKw;
    series.batteryKw[k] = batteryKw;
    series.derKw[k] = derOutputKw(der, pvKw, batteryKw);
    series.soc[k] = battery.soc;
    series.windowSeconds[k] = this.windowSeconds;

    let { pKw, qKvar } = this.load.step();
    const timeMs = this.scenario.startMs + 1000 * k;
    for (const change of this.changes) {
      if (timeMs < change.startMs || timeMs >= change.endMs) continue;
      pKw += change.pKw;
      qKvar += change.qKvar;
    }
    this.demand.pKw = pKw;
    this.demand.qKvar = qKvar;
    if (Number.isNaN(irradiance[k])) return null;
    const told = k - (this.scenario.telemetryAgeSeconds ?? Infinity);
    return {
      pKw: pKw - series.derKw[k],
      qKvar,
      batteryKw: told < 0 ? null : series.batteryKw[told],
      pvKw: told < 0 ? null : series.pvKw[told],
    };
  }
}
