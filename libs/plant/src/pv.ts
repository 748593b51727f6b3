import { clamp, type Curtailment, type DerConfig, LOWEST_PV_LIMIT } from '@sunkeel/contracts';
import { lagged } from './lag.js';
import type { PlantSettings } from './settings.js';

const RATED_IRRADIANCE = 1000;
/** A cloud takes time to cross a plant, and more with the square root of its area. */
const PV_LAG = { seconds: 5, atKw: 200 };

/** From irradiance in W/m², clipped to the rating. */
export function pvPowerKw(der: DerConfig, irradiance: number): number {
  return der.pvKw * clamp(irradiance / RATED_IRRADIANCE, 0, 1);
}

export function pvLagSeconds(der: DerConfig, plant: PlantSettings): number {
  return plant.pvLagSeconds ?? PV_LAG.seconds * Math.sqrt(der.pvKw / PV_LAG.atKw);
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

/** A PV inverter's answer to a power limit, a second at a time. It acts a second late at least. */
export class PvLimitResponse {
  /** The most that the PV can give in the coming second. */
  ceilingKw = Infinity;
  /** The limits that have been written and do not act yet, oldest first. */
  private readonly waitingKw: (number | null)[];

  constructor(
    private readonly ratingKw: number,
    private readonly response: Curtailment,
  ) {
    const length = Math.max(Math.round(response.delaySeconds) - 1, 0);
    this.waitingKw = Array.from({ length }, () => null);
  }

  /** Ends the second in which this limit was written. Null is no limit. */
  advance(limitKw: number | null): void {
    const { ratingKw } = this;
    this.waitingKw.push(limitKw);
    const actingKw = clamp(
      this.waitingKw.shift() ?? ratingKw,
      LOWEST_PV_LIMIT * ratingKw,
      ratingKw,
    );
    this.ceilingKw = lagged(Math.min(this.ceilingKw, ratingKw), actingKw, this.response.lagSeconds);
  }
}
