import type { DerConfig } from '@sunkeel/contracts';
import type { RampGuard } from './ramp-guard.js';

/** The highest and lowest charge are forgotten over about this time: half a day. */
const MEMORY_SECONDS = 43_200;
/** Full sun is forgotten in this time. */
const SUN_SECONDS = 3600;
/** Of the rating: the light that a thick cloud still lets through when the sun is high. */
const DIFFUSE_SHARE = 0.1;

/**
 * Keeps the charge where the worst next ramp needs it. The output may go no higher than the stored
 * energy could bring down to nothing, and no lower than the free room could bring up to the rating.
 * PV beyond those bounds moves the charge the right way, and between them the battery rests.
 */
export class ChargeReserve {
  lowKw = 0;
  highKw = 0;
  /** Energies count from the middle of the usable range. */
  private highestKwh = 0;
  private lowestKwh = 0;
  /** The highest recent PV power. */
  private sunKw = 0;
  private readonly halfKwh: number;
  /** The ramp from full sun to thick cloud. No day needs to cycle the battery deeper than that. */
  private readonly depthKwh: number;
  /** Spreads that depth over all outputs, so that some output always lies between the bounds. */
  private readonly stretch: number;

  constructor(
    private readonly der: DerConfig,
    private readonly guard: RampGuard,
  ) {
    this.halfKwh = (der.batteryKwh * (der.maxSoc - der.minSoc)) / 2;
    this.depthKwh = Math.min(guard.energyKwh((1 - DIFFUSE_SHARE) * der.pvKw), 2 * this.halfKwh);
    this.stretch = this.depthKwh > 0 ? guard.energyKwh(der.pvKw) / this.depthKwh : 1;
  }

  /** Call it once a second, then read the bounds. */
  update(soc: number, pvKw: number): void {
    const { der, guard, halfKwh, depthKwh, stretch } = this;
    const storedKwh = (soc - (der.minSoc + der.maxSoc) / 2) * der.batteryKwh;
    this.highestKwh = Math.max(this.highestKwh * (1 - 1 / MEMORY_SECONDS), storedKwh);
    this.lowestKwh = Math.min(this.lowestKwh * (1 - 1 / MEMORY_SECONDS), storedKwh);

    // A charge far from the middle is first brought back within reach of it.
    const excessKwh = Math.max(this.highestKwh - this.lowestKwh - depthKwh, 0) / 2;
    const floorKwh = Math.max(-halfKwh, this.highestKwh - excessKwh - depthKwh);
    const ceilingKwh = Math.min(halfKwh, this.lowestKwh + excessKwh + depthKwh);
    this.highKw = guard.moveKw(stretch * (storedKwh - floorKwh));
    const lowKw = der.pvKw - guard.moveKw(stretch * (ceilingKwh - storedKwh));

    // Making room is for a sun that may come back: nothing is exported at night.
    this.sunKw = Math.max(pvKw, this.sunKw - der.pvKw / SUN_SECONDS);
    this.lowKw = Math.min(lowKw, 2 * this.sunKw);
  }
}
