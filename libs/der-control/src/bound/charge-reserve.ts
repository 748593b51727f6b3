import { clamp, type DerConfig, rampLimitKw } from '@sunkeel/contracts';
import { type DeviceLimits, SOC_ROUNDING } from '../smoother.js';

const MINUTES_PER_HOUR = 60;
const SECONDS_PER_HOUR = 3600;
/** The highest and lowest charge are forgotten over about this time: half a day. */
const MEMORY_SECONDS = 43_200;
/** Full sun is forgotten in this time. */
const SUN_SECONDS = 3600;
/** Of the rating: the light that a thick cloud still lets through when the sun is high. */
const DIFFUSE_SHARE = 0.1;
/** The output moves at this share of the ramp limit when the guard's margin is least. */
const LIMIT_SHARE = 0.99;

/**
 * Keeps the charge where the worst next ramp needs it. The output may go no higher than the stored
 * energy could bring down to nothing, and no lower than the free room could bring up to the rating.
 * PV beyond those bounds moves the charge the right way, and between them the battery rests.
 */
export class ChargeReserve {
  lowKw = 0;
  highKw = 0;
  /** How far the output must move each minute for the present ramp to take half of what is left. */
  neededRampKw = 0;
  /** Counted from the battery's power, so that the bounds do not jump with a coarse reading. */
  private soc: number | null = null;
  /** Energies count from the middle of the usable range. */
  private highestKwh = 0;
  private lowestKwh = 0;
  /** The highest recent PV power. */
  private sunKw = 0;
  /** How far the output is expected to move in a minute of a ramp. */
  private readonly rampKw: number;

  constructor(
    private readonly der: Pick<
      DerConfig,
      'pvKw' | 'batteryKwh' | 'minSoc' | 'maxSoc' | 'rampLimitPercentPerMinute'
    >,
    private readonly cycleSeconds: number,
  ) {
    this.rampKw = LIMIT_SHARE * rampLimitKw(der);
  }

  /** Call it once a cycle, then read the bounds. */
  update(readSoc: number, pvKw: number, batteryKw: number, device?: DeviceLimits | null): void {
    const { der, cycleSeconds } = this;
    const spent = (batteryKw * cycleSeconds) / SECONDS_PER_HOUR / der.batteryKwh;
    const counted = this.soc === null ? readSoc : this.soc - spent;
    this.soc = clamp(counted, readSoc - SOC_ROUNDING, readSoc + SOC_ROUNDING);

    const minSoc = Math.max(der.minSoc, device?.minSoc ?? 0);
    const maxSoc = Math.max(Math.min(der.maxSoc, device?.maxSoc ?? 1), minSoc);
    const halfKwh = (der.batteryKwh * (maxSoc - minSoc)) / 2;
    const storedKwh = (this.soc - (minSoc + maxSoc) / 2) * der.batteryKwh;
    const kept = 1 - cycleSeconds / MEMORY_SECONDS;
    this.highestKwh = Math.max(this.highestKwh * kept, storedKwh);
    this.lowestKwh = Math.min(this.lowestKwh * kept, storedKwh);

    // No day needs to cycle the battery deeper than the ramp from full sun to thick cloud.
    const depthKwh = Math.min(this.energyKwh((1 - DIFFUSE_SHARE) * der.pvKw), 2 * halfKwh);
    // Spreads that depth over all outputs, so that some output always lies between the bounds.
    const stretch = depthKwh > 0 ? this.energyKwh(der.pvKw) / depthKwh : 1;
    // A charge far from the middle is first brought back within reach of it.
    const excessKwh = Math.max(this.highestKwh - this.lowestKwh - depthKwh, 0) / 2;
    const floorKwh = Math.max(-halfKwh, this.highestKwh - excessKwh - depthKwh);
    const ceilingKwh = Math.min(halfKwh, this.lowestKwh + excessKwh + depthKwh);
    this.highKw = this.moveKw(stretch * (storedKwh - floorKwh));
    const lowKw = der.pvKw - this.moveKw(stretch * (ceilingKwh - storedKwh));

    const leftKwh = halfKwh + Math.sign(batteryKw) * storedKwh - SOC_ROUNDING * der.batteryKwh;
    this.neededRampKw = leftKwh > 0 ? batteryKw ** 2 / (MINUTES_PER_HOUR * leftKwh) : Infinity;

    // Making room is for a sun that may come back: nothing is exported at night.
    this.sunKw = Math.max(pvKw, this.sunKw - (der.pvKw * cycleSeconds) / SUN_SECONDS);
    this.lowKw = Math.min(lowKw, 2 * this.sunKw);
  }

  /**
   * The energy that the battery gives or takes while the output follows a sudden move of PV. The
   * output trails in stairs, which run half a minute's move ahead of a straight ramp.
   */
  private energyKwh(moveKw: number): number {
    return Math.max(moveKw - this.rampKw / 2, 0) ** 2 / (2 * this.rampKw * MINUTES_PER_HOUR);
  }

  /** The largest move that this much energy can carry. */
  private moveKw(energyKwh: number): number {
    const kwMinutes = Math.max(energyKwh, 0) * MINUTES_PER_HOUR;
    return this.rampKw / 2 + Math.sqrt(2 * this.rampKw * kwMinutes);
  }
}
