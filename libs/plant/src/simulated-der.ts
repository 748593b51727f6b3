import type { DerConfig } from '@sunkeel/contracts';
import { Battery } from './battery.js';
import { PvLimitResponse } from './pv.js';
import type { PlantSettings } from './settings.js';

/** Readings come in tenths of a kW, or in this share of the PV rating where that is finer. */
const READING_SHARE = 0.0005;

export interface DerReading {
  pvKw: number;
  /** Positive when discharging. */
  batteryKw: number;
  soc: number;
}

/** What the inverters report of their true state. The field plant's round it. */
export function asRead(der: DerConfig, plant: PlantSettings, state: DerReading): DerReading {
  if (plant.name === 'ideal') return state;
  const perKw = Math.max(10, 1 / (READING_SHARE * der.pvKw));
  return {
    pvKw: Math.round(state.pvKw * perKw) / perKw,
    batteryKw: Math.round(state.batteryKw * perKw) / perKw + 0, // never −0
    soc: Math.round(state.soc * 100) / 100,
  };
}

/** Seyedi 2019, equation 21. */
export function derOutputKw(der: DerConfig, pvKw: number, batteryKw: number): number {
  return der.efficiency * (pvKw + batteryKw);
}

/** A DER's inverters and battery. `availableKw` is what the sun offers: see `PvArray`. */
export class SimulatedDer {
  readonly battery: Battery;
  private readonly pvLimit: PvLimitResponse | undefined;

  constructor(
    readonly der: DerConfig,
    private readonly plant: PlantSettings,
    soc?: number,
  ) {
    this.battery = new Battery(der, soc, plant);
    this.pvLimit = der.curtailment && new PvLimitResponse(der.pvKw, der.curtailment);
  }

  /** What the PV gives in the coming second. */
  pvKw(availableKw: number): number {
    return Math.min(availableKw, this.pvLimit?.ceilingKw ?? Infinity);
  }

  /** What the inverters report in the coming second, while the battery holds this set-point. */
  read(availableKw: number, setpointKw: number): DerReading {
    const { battery } = this;
    const batteryKw = battery.powerKw(setpointKw);
    return asRead(this.der, this.plant, {
      pvKw: this.pvKw(availableKw),
      batteryKw,
      soc: battery.soc,
    });
  }

  /** Plays the second in which these orders are written, and gives its true powers. */
  play(availableKw: number, setpointKw: number, pvLimitKw: number | null): DerReading {
    const pvKw = this.pvKw(availableKw);
    const batteryKw = this.battery.step(setpointKw);
    this.pvLimit?.advance(pvLimitKw);
    return { pvKw, batteryKw, soc: this.battery.soc };
  }
}
