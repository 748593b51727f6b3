import { type BatteryResponse, clamp, type DerConfig } from '@sunkeel/contracts';
import { chargingKw, dischargingKw } from '../allocate/battery-limits.js';
import type { Band } from '../bound/band.js';
import type { Offer } from './work-shares.js';

/** A battery that has just joined takes its full share of the work after this long. */
const JOINING_SECONDS = 60;
/** The higher this power of its charge, the sooner a battery's share brings it to the others'. */
const CHARGE_EXPONENT = 3;
/** PV has followed a new limit after about this long. */
const LIMITING_SECONDS = 6;

/** A battery that takes targets, and what it offers the feeder this second. */
export class ZoneBattery {
  /** What it gave when it joined. This runs down at the DER's limit, so that nothing steps. */
  carriedKw = 0;
  private soc = 0;
  private joinedSeconds = 0;
  /** The least and the most that it may give. */
  private leastKw = 0;
  private mostKw = 0;

  constructor(
    private readonly der: DerConfig & { response: BatteryResponse },
    private readonly runDownKw: number,
  ) {}

  /** The energy above the lowest charge. */
  get storedKwh(): number {
    return this.fullness * this.usableKwh;
  }

  get usableKwh(): number {
    const { batteryKwh, maxSoc, minSoc } = this.der;
    return batteryKwh * (maxSoc - minSoc);
  }

  private get fullness(): number {
    const { minSoc, maxSoc } = this.der;
    return clamp((this.soc - minSoc) / (maxSoc - minSoc), 0, 1);
  }

  join(carriedKw: number): void {
    this.carriedKw = carriedKw;
    this.joinedSeconds = 0;
  }

  /** Call it once a second. `own` has the outputs that the DER's own rules allow. */
  update(soc: number, pvKw: number, own: Band): void {
    const { der, runDownKw } = this;
    // It charges only from its own PV.
    const leastKw = -Math.min(chargingKw(der, soc), Math.max(pvKw, 0));
    const mostKw = dischargingKw(der, soc);
    this.soc = soc;
    this.leastKw = clamp(own.lowKw - pvKw, leastKw, mostKw);
    this.mostKw = clamp(own.highKw - pvKw, leastKw, mostKw);
    this.joinedSeconds = Math.min(this.joinedSeconds + 1, JOINING_SECONDS);
    const carriedKw = this.carriedKw - clamp(this.carriedKw, -runDownKw, runDownKw);
    this.carriedKw = clamp(carriedKw, this.leastKw, this.mostKw);
  }

  /** The most that it will still be able to take by the time that a limit on PV has acted, less `carriedKw`. */
  get lastingLeastKw(): number {
    const { der, leastKw } = this;
    const soc = this.soc - (leastKw * LIMITING_SECONDS) / 3600 / der.batteryKwh;
    return Math.max(leastKw, -chargingKw(der, soc)) - this.carriedKw;
  }

  /** What it can add beyond `carriedKw`. */
  offer(discharging: boolean): Offer {
    const { batteryKw, response } = this.der;
    const room = discharging ? this.fullness : 1 - this.fullness;
    const slowness = 1 + response.delaySeconds + response.lagSeconds;
    return {
      leastKw: this.leastKw - this.carriedKw,
      mostKw: this.mostKw - this.carriedKw,
      weight: (batteryKw * room ** CHARGE_EXPONENT * this.joinedSeconds) / slowness,
    };
  }
}
