import { clamp } from '@sunkeel/contracts';
import { isAtEnd } from './jump-doubt.js';
import { isKnown } from './sensor.js';
import type { ReadingSettings } from './settings.js';

/** Many batteries give their charge in whole percent, so a reading may be this far off. */
export const SOC_ROUNDING = 0.005;
/** What the count assumes of charging, and again of discharging. */
export const USUAL_EFFICIENCY = 0.95;
/** A reading this far from the count is doubted once. */
const USUAL_ERROR = 0.03;
/** A repeated reading may be old, so it corrects the count only over about this time. */
const CORRECTING_SECONDS = 60;
/** A reading is frozen once the count has moved this far without it, over at least this long. */
const FROZEN_MOVE = 0.15;
const FROZEN_SECONDS = 120;
/** A battery at rest cannot show that its reading works again, so it is tried after this long. */
const RETRY_SECONDS = 1800;
const SECONDS_PER_HOUR = 3600;

/** The charge, counted from the battery's power and corrected by the readings. */
export class ChargeEstimate {
  /** Finer than the readings. Null until the first of them. */
  soc: number | null = null;
  /** The last reading that was believed, moved by the count while readings are lost or frozen. */
  readSoc = 0;
  /** False before the first reading, and when they have long been lost or frozen. */
  known = false;
  /** Whether this cycle's reading was set aside as wild or frozen. */
  doubted = false;
  frozen = false;
  private lastReading = NaN;
  private lostSeconds = 0;
  private stillSeconds = 0;
  private movedSinceChange = 0;

  constructor(private readonly settings: ReadingSettings) {}

  takeOver({ soc, readSoc, lastReading, lostSeconds }: ChargeEstimate): void {
    Object.assign(this, { soc, readSoc, lastReading, lostSeconds });
  }

  /** Call it once a cycle. */
  read(reading: number | null | undefined, batteryKw: number, capacityKwh: number): void {
    const { cycleSeconds, chargeBridgeSeconds, exact } = this.settings;
    const drainKw = batteryKw > 0 ? batteryKw / USUAL_EFFICIENCY : batteryKw * USUAL_EFFICIENCY;
    const moved = (-drainKw * cycleSeconds) / SECONDS_PER_HOUR / capacityKwh;
    if (this.soc !== null) this.soc = clamp(this.soc + moved, 0, 1);
    this.movedSinceChange += moved;
    this.stillSeconds += cycleSeconds;
    const plausible = isKnown(reading) && reading >= 0 && reading <= 1;
    const believed = plausible && (exact ? this.take(reading, 1) : this.weigh(reading));
    this.doubted = isKnown(reading) && !believed;
    this.lostSeconds = believed ? 0 : this.lostSeconds + cycleSeconds;
    if (!believed && this.soc !== null) this.readSoc = this.soc;
    this.known = this.soc !== null && !this.frozen && this.lostSeconds <= chargeBridgeSeconds;
  }

  private weigh(reading: number): boolean {
    const changed = reading !== this.lastReading;
    const isFar =
      this.soc === null ? isAtEnd(reading, 1) : Math.abs(reading - this.soc) > USUAL_ERROR;
    const confirms = Math.abs(reading - this.lastReading) <= USUAL_ERROR;
    this.lastReading = reading;
    if (changed || this.stillSeconds > RETRY_SECONDS) this.stillSeconds = this.movedSinceChange = 0;
    this.frozen =
      Math.abs(this.movedSinceChange) > FROZEN_MOVE && this.stillSeconds > FROZEN_SECONDS;
    if (this.frozen || (isFar && !confirms)) return false;
    const isNew = changed || this.lostSeconds > 0;
    return this.take(reading, isNew ? 1 : this.settings.cycleSeconds / CORRECTING_SECONDS);
  }

  /** Moves the count by this share of the way into the reading's rounding. */
  private take(reading: number, share: number): true {
    const counted = this.soc ?? reading;
    const nearest = clamp(counted, reading - SOC_ROUNDING, reading + SOC_ROUNDING);
    this.soc = counted + share * (nearest - counted);
    this.readSoc = reading;
    return true;
  }
}
