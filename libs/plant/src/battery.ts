import { type BatteryResponse, clamp, type DerConfig } from '@sunkeel/contracts';
import { lagged } from './lag.js';
import { IDEAL_PLANT } from './settings.js';

const SECONDS_PER_HOUR = 3600;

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
    const ratedKw = clamp(askedKw, -ratingKw, ratingKw);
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
    return clamp(this.inverter.aimKw(setpointKw), leastKw, mostKw) + 0; // never −0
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
