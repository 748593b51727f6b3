import type { DerConfig } from '@sunkeel/contracts';
import {
  Battery,
  derOutputKw,
  PURPOSE,
  pvPowerKw,
  Random,
  REFERENCE_ZONES,
  seedOf,
  type Sky,
} from '@sunkeel/feeder';
import { lineSamples } from './line.js';
import type { DerReading, LineSample, Plant } from './plant.js';
import { TimedLoad } from './timed-load.js';

interface Zone {
  der: DerConfig;
  load: TimedLoad;
  battery: Battery;
  pv: { secondMs: number; powerKw: number };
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
  ) {
    this.zones = ders.map((der, n) => ({
      der,
      load: new TimedLoad(REFERENCE_ZONES[n % REFERENCE_ZONES.length].load, seed, n),
      battery: new Battery(der),
      pv: { secondMs: NaN, powerKw: 0 },
    }));
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    const { der, battery } = this.zones[zone];
    const batteryKw = new Battery(der, battery.soc).step(setpointKw);
    return { pvKw: this.pvKw(secondMs, zone), batteryKw, soc: battery.soc };
  }

  play(secondMs: number, setpointsKw: number[]): LineSample[][] {
    const second = secondMs / 1000;
    const total = { pKw: 0, qKvar: 0 };
    const powers = this.zones.map(({ der, load, battery }, n) => {
      const { pKw, qKvar } = load.at(second);
      const derKw = derOutputKw(der, this.pvKw(secondMs, n), battery.step(setpointsKw[n]));
      total.pKw += pKw - derKw;
      total.qKvar += qKvar;
      return { pKw: pKw - derKw, qKvar };
    });
    return [...powers, ...Array.from({ length: this.otherPmus }, () => total)].map((power, n) =>
      lineSamples(second, power, new Random(seedOf(this.seed, PURPOSE.frames, n, second))),
    );
  }

  private pvKw(secondMs: number, n: number): number {
    const zone = this.zones[n];
    if (zone.pv.secondMs !== secondMs) {
      zone.pv = { secondMs, powerKw: pvPowerKw(zone.der, this.sky(secondMs, n)) };
    }
    return zone.pv.powerKw;
  }
}
