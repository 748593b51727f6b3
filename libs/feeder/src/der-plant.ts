import {
  type BatteryResponse,
  type DerConfig,
  INSTANT_RESPONSE,
  TYPICAL_RESPONSE,
} from '@sunkeel/contracts';

const RATED_IRRADIANCE = 1000;
const SECONDS_PER_HOUR = 3600;
/** A cloud takes time to cross a plant, and more with the square root of its area. */
const PV_LAG = { seconds: 5, atKw: 200 };
/** Readings come in tenths of a kW, or in this share of the PV rating where that is finer. */
const READING_SHARE = 0.0005;

/** How simulated PV and batteries behave. */
export interface PlantSettings {
  name: 'field' | 'ideal';
  /** The time constant with which PV power follows irradiance. Null lets the rating decide. */
  pvLagSeconds: number | null;
  /** Its delay is whole seconds. */
  battery: BatteryResponse;
  /** Of charging, and again of discharging. */
  batteryEfficiency: number;
}

export const FIELD_PLANT: PlantSettings = {
  name: 'field',
  pvLagSeconds: null,
  battery: TYPICAL_RESPONSE,
  batteryEfficiency: 0.95,
};

export const IDEAL_PLANT: PlantSettings = {
  name: 'ideal',
  pvLagSeconds: 0,
  battery: INSTANT_RESPONSE,
  batteryEfficiency: 1,
};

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

/** From irradiance in W/m², clipped to the rating. */
export function pvPowerKw(der: DerConfig, irradiance: number): number {
  return der.pvKw * Math.min(Math.max(irradiance / RATED_IRRADIANCE, 0), 1);
}

export function pvLagSeconds(der: DerConfig, plant: PlantSettings): number {
  return plant.pvLagSeconds ?? PV_LAG.seconds * Math.sqrt(der.pvKw / PV_LAG.atKw);
}

/** Seyedi 2019, equation 21. */
export function derOutputKw(der: DerConfig, pvKw: number, batteryKw: number): number {
  return der.efficiency * (pvKw + batteryKw);
}

/** One second of a first-order lag. */
function lagged(fromKw: number, towardsKw: number, lagSeconds: number): number {
  return towardsKw + Math.exp(-1 / lagSeconds) * (fromKw - towardsKw);
}

/** A PV plant, whose area smooths the irradiance that a sensor measures at one point. */
export class PvArray {
  private second = NaN;
  private powerKw = NaN;

  constructor(
    private readonly der: DerConfig,
    private readonly plant: PlantSettings,
  ) {}

  /** Ask for the seconds in order, each as often as you like. */
  powerAt(second: number, irradiance: number): number {
    if (second === this.second) return this.powerKw;
    const sunKw = pvPowerKw(this.der, irradiance);
    const fromKw = Number.isNaN(this.powerKw) ? sunKw : this.powerKw;
    this.second = second;
    return (this.powerKw = lagged(fromKw, sunKw, pvLagSeconds(this.der, this.plant)));
  }
}

/** A battery inverter's delay, gain and lag, a second at a time. */
export class InverterResponse {
  /** The set-points that have been written and do not act yet, oldest first. */
  private readonly waitingKw: number[];
  private powerKw = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly response: BatteryResponse,
  ) {
    this.waitingKw = Array.from({ length: response.delaySeconds }, () => 0);
  }

  /** The power that it aims for in the coming second, if this set-point is written in it. */
  aimKw(setpointKw: number): number {
    const { ratingKw, response } = this;
    const askedKw = response.gain * (this.waitingKw[0] ?? setpointKw);
    const ratedKw = Math.min(Math.max(askedKw, -ratingKw), ratingKw);
    return lagged(this.powerKw, ratedKw, response.lagSeconds);
  }

  /** Ends the second in which this set-point was written and this power given. */
  advance(setpointKw: number, givenKw: number): void {
    this.waitingKw.push(setpointKw);
    this.waitingKw.shift();
    this.powerKw = givenKw;
  }
}

/** The power at which the stored energy falls while the battery gives `powerKw`. */
export function drainKw(powerKw: number, efficiency: number): number {
  return powerKw > 0 ? powerKw / efficiency : powerKw * efficiency;
}

/** A battery that keeps to its power and charge limits whatever it is told. */
export class Battery {
  private charge: number;
  private readonly inverter: InverterResponse;

  constructor(
    private readonly der: DerConfig,
    soc = (der.minSoc + der.maxSoc) / 2,
    private readonly plant = IDEAL_PLANT,
  ) {
    this.charge = soc;
    this.inverter = new InverterResponse(der.batteryKw, plant.battery);
  }

  get soc(): number {
    return this.charge;
  }

  /** What `step` would return. With a delay, the set-point makes no difference yet. */
  powerKw(setpointKw: number): number {
    const { batteryKwh, minSoc, maxSoc } = this.der;
    const { batteryEfficiency } = this.plant;
    const fullKw = batteryKwh * SECONDS_PER_HOUR;
    const mostKw = Math.max(this.charge - minSoc, 0) * fullKw * batteryEfficiency;
    const leastKw = (-Math.max(maxSoc - this.charge, 0) * fullKw) / batteryEfficiency;
    return Math.min(Math.max(this.inverter.aimKw(setpointKw), leastKw), mostKw) + 0; // never −0
  }

  /** Plays the second in which this set-point is written, and returns the power given. */
  step(setpointKw: number): number {
    const powerKw = this.powerKw(setpointKw);
    this.inverter.advance(setpointKw, powerKw);
    const fullKw = this.der.batteryKwh * SECONDS_PER_HOUR;
    if (powerKw !== 0) this.charge -= drainKw(powerKw, this.plant.batteryEfficiency) / fullKw;
    return powerKw;
  }
}
