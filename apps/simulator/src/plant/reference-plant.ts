import type { DerConfig } from '@sunkeel/contracts';
import {
  asRead,
  Battery,
  derOutputKw,
  type DerReading,
  IDEAL_PLANT,
  PURPOSE,
  PvArray,
  Random,
  REFERENCE_ZONES,
  seedOf,
  type Sky,
} from '@sunkeel/feeder';
import { lineSamples } from './line.js';
import type { LineSample, Plant } from './plant.js';
import { TimedLoad } from './timed-load.js';

interface Zone {
  der: DerConfig;
  load: TimedLoad;
  battery: Battery;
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
    private readonly settings = IDEAL_PLANT,
  ) {
    this.zones = ders.map((der, n) => ({
      der,
      load: new TimedLoad(REFERENCE_ZONES[n % REFERENCE_ZONES.length].load, seed, n),
      battery: new Battery(der, undefined, settings),
      pv: new PvArray(der, settings),
    }));
  }

  read(secondMs: number, zone: number, setpointKw: number): DerReading {
    const { der, battery } = this.zones[zone];
    const batteryKw = battery.powerKw(setpointKw);
    return asRead(der, this.settings, {
      pvKw: this.pvKw(secondMs, zone),
      batteryKw,
      soc: battery.soc,
    });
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
    return this.zones[n].pv.powerAt(secondMs / 1000, this.sky(secondMs, n));
  }
}
