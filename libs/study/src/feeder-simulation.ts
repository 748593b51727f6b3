import type { ZoneReading } from '@sunkeel/detection';
import { type Fleet, Meter, totalOf, Twin, type TwinSite, ZoneLoad } from '@sunkeel/feeder';
import type { Scenario } from './scenario.js';
import { availableOf, type ZonePlant } from './zone-plant.js';

/** The loads outside the zones vary together by this share within five minutes. */
const OUTSIDE_RANGE_SHARE = 0.01;

export interface FeederSeries {
  /** For each zone, the mean of the phases at its DER, one value a second. */
  voltagePu: Float64Array[];
  /** Steps taken, by regulator. */
  tapOperations: Record<string, number>;
  /** Steps closed or opened, by capacitor. Absent if the feeder has no capacitor control. */
  capacitorOperations?: Record<string, number>;
}

/** Loads that share a change in proportion to their sizes. */
class LoadGroup {
  readonly kw: number;
  readonly kvar: number;
  private readonly draws: Twin['flow']['draws'];

  constructor(twin: Twin, loads: TwinSite['zones'][number]['loads']) {
    this.kw = totalOf(loads, 'kw');
    this.kvar = totalOf(loads, 'kvar');
    this.draws = loads.map((shunt) => twin.drawOf(shunt));
  }

  change(kw: number, kvar: number): void {
    const pFactor = this.kw === 0 ? 1 : 1 + kw / this.kw;
    const qFactor = this.kvar === 0 ? 1 : 1 + kvar / this.kvar;
    for (const draw of this.draws) {
      draw.kw = draw.shunt.kw * pFactor;
      draw.kvar = draw.shunt.kvar * qFactor;
    }
  }
}

/** The feeder under a study: a power flow each second, with its controls at work. */
export class FeederSimulation {
  readonly series: FeederSeries;
  private readonly twin: Twin;
  private readonly zones: { loads: LoadGroup; storage: Fleet; meter: Meter; pu: () => number }[];
  private readonly outside: LoadGroup;
  private readonly outsideWalk: ZoneLoad;

  constructor(site: TwinSite, { zones, seed, startMs, utcOffsetMinutes }: Scenario) {
    const twin = (this.twin = new Twin(site));
    twin.controls.hourOfDay = ((startMs / 60_000 + utcOffsetMinutes) / 60) % 24;
    this.zones = site.zones.map(({ loads, storage, pmu, derBus }) => ({
      loads: new LoadGroup(twin, loads),
      storage: twin.fleetOf(storage),
      meter: new Meter(twin.flow, pmu),
      pu: twin.voltmeter(derBus),
    }));
    const inside = new Set(site.zones.flatMap(({ loads }) => loads));
    const others = site.model.circuit.shunts.filter((s) => s.kind === 'load' && !inside.has(s));
    this.outside = new LoadGroup(twin, others);
    const [rangeKw, rangeKvar] = [this.outside.kw, this.outside.kvar].map(
      (total) => OUTSIDE_RANGE_SHARE * total,
    );
    const walk = { meanKw: 0, meanKvar: 0, rangeKw, rangeKvar };
    this.outsideWalk = new ZoneLoad(walk, seed, zones.length);
    this.series = {
      voltagePu: zones.map(({ irradiance }) => new Float64Array(irradiance.length)),
      tapOperations: Object.fromEntries(
        twin.changers.map(({ regulator }) => [regulator.transformer, 0]),
      ),
    };
    const capacitors = twin.controls.capacitorSwitches.map(({ control }) => control.capacitor.name);
    if (capacitors.length > 0) {
      this.series.capacitorOperations = Object.fromEntries(capacitors.map((name) => [name, 0]));
    }
  }

  /** Solves second `k`, which the plants have just run. */
  step(k: number, plants: readonly ZonePlant[]): void {
    const { twin, zones, series } = this;
    for (let n = 0; n < plants.length; n++) {
      const { pvKw, batteryKw, zone } = plants[n].series;
      const { pKw, qKvar } = plants[n].demand;
      zones[n].loads.change(pKw - zone.load.meanKw, qKvar - zone.load.meanKvar);
      zones[n].storage.give(zone.der.efficiency * batteryKw[k]);
      twin.pv[n].give(zone.der.efficiency * pvKw[k]);
      if (n === 0) twin.shine(availableOf(plants[n].series)[k] / zone.der.pvKw);
    }
    const { pKw, qKvar } = this.outsideWalk.step();
    this.outside.change(pKw, qKvar);
    if (k === 0) {
      twin.settle();
    } else {
      twin.advance(
        1,
        ({ regulator }) => series.tapOperations[regulator.transformer]++,
        ({ control }) => series.capacitorOperations![control.capacitor.name]++,
      );
    }
    for (let n = 0; n < zones.length; n++) series.voltagePu[n][k] = zones[n].pu();
  }

  /** Puts what the zones' PMUs measure in place of the plants' own sums. */
  meter(readings: readonly (ZoneReading | null)[]): void {
    for (const [n, reading] of readings.entries()) {
      if (reading) Object.assign(reading, this.zones[n].meter.power());
    }
  }
}
