import type { DerConfig } from '@sunkeel/contracts';
import { PURPOSE, Random, REFERENCE_ZONES, seedOf, type Sky } from '@sunkeel/feeder';
import { derOutputKw, type DerReading, IDEAL_PLANT, PvArray, SimulatedDer } from '@sunkeel/plant';
import { lineSamples } from './line.js';
import type { LineSample, Plant } from './plant.js';
import { TimedLoad } from './timed-load.js';

interface Zone {
  load: TimedLoad;
  devices: SimulatedDer;
  pv: PvArray;
}

/** Zones with the reference site's loads in turn, each on a line of its own from a stiff source. */
export class ReferencePlant implements Plant {
  private readonly zones: Zone[];

  constructor(
    ders: DerConfig[],
    private readonly sky: Sky,
    private readonly seed: number,
    /** PMUs that bound no zone. They see the zones together, as at the substation. */
    private readonly otherPmus = 0,
    settings = IDEAL_PLANT,
    soc?: number,
  ) {
    this.zones = ders.map((der, n) => ({
      load: new TimedLoad(REFERENCE_ZONES[n % REFERENCE_ZONES.length].load, seed, n),
      devices: new SimulatedDer(der, settings, soc),
      pv: new PvArray(der, settings),
    }));
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    return this.zones[zone].devices.read(this.availableKw(secondMs, zone), setpointKw);
  }

  play(
    secondMs: number,
    setpointsKw: number[],
    pvLimitsKw: (number | null)[] = [],
    buildingsKw: number[] = [],
  ): LineSample[][] {
    const second = secondMs / 1000;
    const total = { pKw: 0, qKvar: 0 };
    const powers = this.zones.map(({ load, devices }, n) => {
      const { pKw, qKvar } = load.at(second);
      const availableKw = this.availableKw(secondMs, n);
      const { pvKw, batteryKw } = devices.play(availableKw, setpointsKw[n], pvLimitsKw[n] ?? null);
      const zoneKw = pKw + (buildingsKw[n] ?? 0) - derOutputKw(devices.der, pvKw, batteryKw);
      total.pKw += zoneKw;
      total.qKvar += qKvar;
      return { pKw: zoneKw, qKvar };
    });
    return [...powers, ...Array.from({ length: this.otherPmus }, () => total)].map((power, n) =>
      lineSamples(second, power, new Random(seedOf(this.seed, PURPOSE.frames, n, second))),
    );
  }

  private availableKw(secondMs: number, n: number): number {
    return this.zones[n].pv.powerAt(secondMs / 1000, this.sky(secondMs, n));
  }
}
