import { isExportRule, kindOf, type Rule, type UpAndDown } from '@sunkeel/rules';
import { SOC_ROUNDING } from '../estimate/charge-estimate.js';
import type { Band, Constraint } from './band.js';

const MINUTES_PER_HOUR = 60;
/** The highest and lowest charge are forgotten over about this time: half a day. */
const MEMORY_SECONDS = 43_200;
/** Full sun is forgotten in this time. */
const SUN_SECONDS = 3600;
/** Of the rating: the light that a thick cloud still lets through when the sun is high. */
const DIFFUSE_SHARE = 0.1;
/** The output moves at this share of a rule's pace when the guard's margin is least. */
const PACE_SHARE = 0.99;
/** Where PV can be limited: the share of the stored energy that a fall to thick cloud may count on. */
const COUNTED_SHARE = 0.9;
/** What an export rule has put into the battery is given back over about this time. */
const GIVING_BACK_HOURS = 0.25;

/** The energy that one direction of the rules asks of the battery. */
class Ramp {
  private readonly perMinuteKw: number;
  /** The output trails PV in stairs, which run half an allowance ahead of a straight ramp. */
  private readonly leadKw: number;

  constructor(rules: readonly Rule[], ratingKw: number, direction: keyof UpAndDown) {
    const paceOf = (rule: Rule): number => kindOf(rule).perMinute(rule, ratingKw)[direction];
    const [slowest] = rules.toSorted((a, b) => paceOf(a) - paceOf(b) || 0);
    this.perMinuteKw = slowest ? PACE_SHARE * paceOf(slowest) : Infinity;
    this.leadKw = slowest
      ? (PACE_SHARE * kindOf(slowest).allowance(slowest)[direction]) / 2
      : Infinity;
  }

  /** What the battery gives or takes while the output follows a sudden move of PV. */
  energyKwh(moveKw: number): number {
    return Math.max(moveKw - this.leadKw, 0) ** 2 / (2 * this.perMinuteKw * MINUTES_PER_HOUR);
  }

  /** The largest move that this much energy can carry. */
  moveKw(energyKwh: number): number {
    if (this.perMinuteKw === Infinity) return Infinity;
    return (
      this.leadKw + Math.sqrt(2 * this.perMinuteKw * Math.max(energyKwh, 0) * MINUTES_PER_HOUR)
    );
  }
}

export interface ReserveSettings {
  ratingKw: number;
  capacityKwh: number;
  cycleSeconds: number;
  /** Whether rises can be held back by limiting the PV. They then need no room in the battery. */
  curtails: boolean;
}

/**
 * Keeps the charge where the worst next ramp needs it. The output may go no higher than the stored
 * energy could bring down to nothing, and no lower than the free room could bring up to the rating.
 * PV beyond those bounds moves the charge the right way, and between them the battery rests.
 */
export class ChargeReserve implements Constraint {
  readonly limitedBy = 'reserve';
  readonly rule = null;
  lowKw = -Infinity;
  highKw = Infinity;
  /** How far the output must move each minute for the present ramp to take half of what is left. */
  neededKwPerMinute = 0;
  /** What the battery should give, to have room for the next surplus over an export rule. */
  givingBackKw = 0;
  private readonly up: Ramp;
  private readonly down: Ramp;
  private readonly capsExport: boolean;
  /** The energy of the larger ramp over the whole rating, and of that between sun and thick cloud. */
  private readonly fullRampKwh: number;
  private readonly cloudRampKwh: number;
  /** Where the charge is kept: in the middle of its range, or where a base power has left it. */
  private homeKwh = 0;
  /** The extremes of the recent charge, counted from there. */
  private highestKwh = 0;
  private lowestKwh = 0;
  /** The highest recent PV power. */
  private sunKw = 0;
  private storedKwh = 0;

  constructor(
    rules: readonly Rule[],
    private readonly settings: ReserveSettings,
  ) {
    const { ratingKw } = settings;
    this.up = new Ramp(rules, ratingKw, 'upKw');
    this.down = new Ramp(rules, ratingKw, 'downKw');
    this.capsExport = rules.some(isExportRule);
    const largerKwh = (moveKw: number): number =>
      Math.max(this.up.energyKwh(moveKw), this.down.energyKwh(moveKw));
    this.fullRampKwh = largerKwh(ratingKw);
    this.cloudRampKwh = largerKwh((1 - DIFFUSE_SHARE) * ratingKw);
  }

  /** Goes on with what a reserve for other rules knew of the charge and the sun. */
  takeOver({ homeKwh, highestKwh, lowestKwh, sunKw }: ChargeReserve): void {
    Object.assign(this, { homeKwh, highestKwh, lowestKwh, sunKw });
  }

  /** A base power is moving the charge on purpose, so the reserve does not bring it back. */
  stayHere(): void {
    this.homeKwh = this.storedKwh;
    this.highestKwh = this.lowestKwh = 0;
  }

  /** Call it once a cycle. `storedKwh` counts from the lowest charge, and `usableKwh` to the highest. */
  update(storedKwh: number, usableKwh: number, pvKw: number, batteryKw: number): void {
    const { ratingKw, capacityKwh, cycleSeconds, curtails } = this.settings;
    const halfKwh = usableKwh / 2;
    this.storedKwh = storedKwh - halfKwh;
    const leftKwh =
      (batteryKw > 0 ? storedKwh : usableKwh - storedKwh) - SOC_ROUNDING * capacityKwh;
    const mustLast = batteryKw > 0 || !curtails;
    this.neededKwPerMinute = !mustLast
      ? 0
      : leftKwh > 0
        ? (batteryKw * batteryKw) / (MINUTES_PER_HOUR * leftKwh)
        : Infinity;
    this.sunKw = Math.max(pvKw, this.sunKw - (ratingKw * cycleSeconds) / SUN_SECONDS);
    if (this.capsExport) {
      const keptKwh = Math.max(
        halfKwh + this.homeKwh,
        this.down.energyKwh(this.sunKw) / COUNTED_SHARE,
      );
      this.givingBackKw =
        Math.max(storedKwh - keptKwh - SOC_ROUNDING * capacityKwh, 0) / GIVING_BACK_HOURS;
    }
    if (curtails) this.boundForFalls(storedKwh, usableKwh);
    else this.boundBothWays(halfKwh);
    // Room is made for a sun that may come back: nothing is exported at night.
    this.lowKw = Math.min(this.lowKw, 2 * this.sunKw);
  }

  narrow(band: Band): void {
    band.narrow(this.lowKw, this.highKw, this);
  }

  /** A rise can be curtailed and a fall cannot, so room is made only of what no fall could need. */
  private boundForFalls(storedKwh: number, usableKwh: number): void {
    const { up, down } = this;
    const { ratingKw } = this.settings;
    this.highKw = DIFFUSE_SHARE * ratingKw + down.moveKw(COUNTED_SHARE * storedKwh);
    const spareKwh = storedKwh - down.energyKwh(ratingKw) / COUNTED_SHARE;
    const roomKwh = Math.max(usableKwh - storedKwh, up.energyKwh(ratingKw) - spareKwh);
    const makesRoom = spareKwh > 0 && this.homeKwh === 0;
    this.lowKw = makesRoom ? ratingKw - up.moveKw(roomKwh) : -Infinity;
  }

  private boundBothWays(halfKwh: number): void {
    const { ratingKw, cycleSeconds } = this.settings;
    const awayKwh = this.storedKwh - this.homeKwh;
    const kept = 1 - cycleSeconds / MEMORY_SECONDS;
    this.highestKwh = Math.max(this.highestKwh * kept, awayKwh);
    this.lowestKwh = Math.min(this.lowestKwh * kept, awayKwh);

    // No day needs to cycle the battery deeper than the ramp from full sun to thick cloud.
    const depthKwh = Math.min(this.cloudRampKwh, 2 * halfKwh);
    // Each kWh counts for more than it is, as if that depth could carry a ramp over the whole rating.
    // Otherwise the two bounds would cross, and no output would keep both.
    const stretch = depthKwh > 0 ? this.fullRampKwh / depthKwh : 1;
    // A charge far from home is first brought back within reach of it.
    const excessKwh = Math.max(this.highestKwh - this.lowestKwh - depthKwh, 0) / 2;
    const floorKwh = Math.max(-halfKwh - this.homeKwh, this.highestKwh - excessKwh - depthKwh);
    const ceilingKwh = Math.min(halfKwh - this.homeKwh, this.lowestKwh + excessKwh + depthKwh);
    const needsReserve = this.fullRampKwh > 0;
    this.highKw = needsReserve ? this.down.moveKw(stretch * (awayKwh - floorKwh)) : Infinity;
    this.lowKw = ratingKw - this.up.moveKw(stretch * (ceilingKwh - awayKwh));
  }
}
