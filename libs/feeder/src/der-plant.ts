import type { DerConfig } from '@sunkeel/contracts';

const RATED_IRRADIANCE = 1000;
const SECONDS_PER_HOUR = 3600;

/** From irradiance in W/m², clipped to the rating. */
export function pvPowerKw(der: DerConfig, irradiance: number): number {
  return der.pvKw * Math.min(Math.max(irradiance / RATED_IRRADIANCE, 0), 1);
}

/** Equation 21. */
export function derOutputKw(der: DerConfig, pvKw: number, batteryKw: number): number {
  return der.efficiency * (pvKw + batteryKw);
}

/** A lossless battery that keeps to its power and charge limits whatever it is told. */
export class Battery {
  private charge: number;

  constructor(
    private readonly der: DerConfig,
    soc = (der.minSoc + der.maxSoc) / 2,
  ) {
    this.charge = soc;
  }

  get soc(): number {
    return this.charge;
  }

  /** Follows a set-point for one second and returns the power given, positive when discharging. */
  step(setpointKw: number): number {
    const { batteryKw, batteryKwh, minSoc, maxSoc } = this.der;
    const fullKw = batteryKwh * SECONDS_PER_HOUR;
    const mostKw = Math.min(batteryKw, Math.max(this.charge - minSoc, 0) * fullKw);
    const leastKw = -Math.min(batteryKw, Math.max(maxSoc - this.charge, 0) * fullKw);
    const powerKw = Math.min(Math.max(setpointKw, leastKw), mostKw) + 0; // never −0
    this.charge -= powerKw / fullKw;
    return powerKw;
  }
}
