import { clamp, isPlausiblePvKw } from '@sunkeel/contracts';
import { isAtEnd, JumpDoubt, type Verdict } from './jump-doubt.js';
import { PvForecast } from './pv-forecast.js';
import { isKnown, Sensor } from './sensor.js';
import type { ReadingSettings } from './settings.js';

/** Of the rating: a power this near to its limit is held back by it. Limits may be in whole percent. */
export const AT_LIMIT = 0.011;
/** Of the rating: a power this near is forecast to follow the limit. A wider band would hide real slopes. */
const ON_LIMIT = 0.005;
/** PV that gives this share of a limit that is only roughly known may be standing still because of it. */
const NEAR_LIMIT = 0.9;
/** A jump by this share of the rating, after this long a standstill, is a frozen reading that moves again. */
const THAW_SHARE = 0.15;
const STANDSTILL_SECONDS = 5;
/** A device that has changed its value less often has shown nothing to call a standstill by. */
const LIVELY_CHANGES = 3;
/** Of the rating: a power this small may stand still all night. */
const DARK = 0.01;
/** An inverter that clips stands still at this share of its highest power, which fades over a day. */
const CLIPPING = 0.98;
const HIGHEST_SECONDS = 86_400;

/** PV power as it really is, from readings that may be late, lost, wild or frozen. */
export class PvEstimate {
  /** The power in this cycle. Null when it is unknown. */
  kw: number | null = null;
  /** Whether this cycle brought a reading that is new and believed. */
  measured = false;
  /** Whether this cycle's reading was set aside as wild or frozen. */
  doubted = false;
  frozen = false;
  /** Whether what was believed before this cycle says nothing about how the power came here. */
  afresh = false;
  /** Whether the PV stands at its limit. */
  heldBack = false;
  readonly sensor: Sensor;
  private readonly forecast: PvForecast;
  private readonly doubt: JumpDoubt;
  /** A doubted reading that waits for the next. */
  private waiting: { kw: number; startsAfresh: boolean } | null = null;
  /** The first reading after an outage has nothing to be held against, so it may be the wild one. */
  private unconfirmed = false;
  private followsLimit = false;
  private gapCycles = 0;
  private highestKw = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly settings: ReadingSettings,
  ) {
    const { cycleSeconds, refreshSeconds } = settings;
    this.sensor = new Sensor(ratingKw, cycleSeconds, refreshSeconds);
    this.forecast = new PvForecast(ratingKw, cycleSeconds);
    this.doubt = new JumpDoubt(ratingKw, cycleSeconds);
  }

  get noiseBandKw(): number {
    return this.forecast.noise.bandKw;
  }

  takeOver({ kw }: PvEstimate): void {
    this.kw = kw;
    this.forecast.restart(kw ?? NaN);
  }

  /** Call it once a cycle. `ceilingKw` is the most that a limit lets the PV give in this cycle. */
  read(readingKw: number | null, ceilingKw = Infinity): void {
    const { forecast, settings, sensor } = this;
    const plausible = isKnown(readingKw) && isPlausiblePvKw(readingKw, this.ratingKw);
    const valueKw = plausible || settings.exact ? readingKw : null;
    const { periodCycles } = sensor;
    const news = settings.exact ? isKnown(valueKw) : sensor.isNews(valueKw);
    if (sensor.periodCycles > periodCycles) forecast.unlearn();
    this.gapCycles++;
    if (this.followsLimit && ceilingKw < Infinity) forecast.restart(ceilingKw);
    else forecast.advance();
    if (valueKw !== null) this.frozen = this.isFrozen(valueKw);
    this.afresh = false;
    if (news || valueKw === null) this.doubted = isKnown(readingKw);
    this.measured = news && !this.frozen && this.believe(valueKw!, ceilingKw);
    if (this.measured) {
      this.kw = valueKw;
      this.doubted = false;
      this.gapCycles = 0;
    } else if (this.kw !== null && !this.frozen && this.gapCycles <= this.bridgedCycles) {
      if (!settings.exact) this.kw = clamp(forecast.levelKw, 0, Math.min(ceilingKw, this.topKw));
    } else {
      this.kw = null;
      this.heldBack = this.followsLimit = false;
      this.waiting = null;
    }
  }

  /** Call it after `read`, with any limit that `read` was not told of. PV that stands at it is not frozen. */
  mayStandAt(limitKw: number | null | undefined): void {
    if ((this.kw ?? 0) >= NEAR_LIMIT * (limitKw ?? Infinity)) this.sensor.allowStop();
  }

  /** The power this many cycles from now, when a limit will let it give `ceilingKw` at most. */
  aheadKw(cycles: number, ceilingKw = Infinity): number {
    const kw = this.kw ?? 0;
    if (cycles === 0) return kw;
    const mostKw = Math.min(ceilingKw, this.topKw);
    return this.followsLimit && ceilingKw < Infinity
      ? mostKw
      : clamp(this.forecast.aheadKw(cycles), Math.min(kw, 0), mostKw);
  }

  private get topKw(): number {
    return Math.max(this.ratingKw, this.kw ?? 0);
  }

  private get bridgedCycles(): number {
    const { bridgeSeconds, cycleSeconds } = this.settings;
    return bridgeSeconds / cycleSeconds + 2 * (this.sensor.periodCycles - 1);
  }

  private isFrozen(valueKw: number): boolean {
    const mayRest = valueKw <= DARK * this.ratingKw || valueKw >= CLIPPING * this.highestKw;
    return !mayRest && this.sensor.standsStill;
  }

  private believe(readingKw: number, ceilingKw: number): boolean {
    const { forecast, gapCycles, waiting } = this;
    const verdict = this.judge(readingKw, ceilingKw);
    this.waiting =
      verdict === 'doubt'
        ? { kw: readingKw, startsAfresh: this.unconfirmed || this.thaws(readingKw) }
        : null;
    if (verdict === 'doubt') return false;
    this.afresh =
      this.kw === null || (verdict === 'jump' && (waiting?.startsAfresh ?? this.unconfirmed));
    this.unconfirmed = this.kw === null;
    const wasHeldBack = this.heldBack;
    const belowKw = ceilingKw - readingKw - forecast.noise.bandKw;
    this.heldBack = belowKw <= AT_LIMIT * this.ratingKw;
    this.followsLimit = belowKw <= ON_LIMIT * this.ratingKw;
    this.highestKw = Math.max(
      this.highestKw * (1 - (gapCycles * this.settings.cycleSeconds) / HIGHEST_SECONDS),
      readingKw,
    );
    // PV that follows a rising limit stops abruptly where it meets the sun.
    if (this.heldBack || wasHeldBack) this.sensor.allowStop();
    if (this.followsLimit) forecast.restart(readingKw);
    else if (verdict === 'move') forecast.correct(readingKw, gapCycles);
    else
      forecast.restart(
        readingKw,
        (readingKw - (waiting?.kw ?? readingKw)) / this.sensor.periodCycles,
      );
    return true;
  }

  private judge(readingKw: number, ceilingKw: number): Verdict {
    if (this.kw === null) return 'jump';
    if (this.settings.exact) return 'move';
    if (this.unconfirmed && isAtEnd(this.kw, this.ratingKw) && readingKw !== this.kw) return 'jump';
    const expectedKw = clamp(this.forecast.levelKw, 0, Math.min(ceilingKw, this.topKw));
    return this.doubt.judge(readingKw, expectedKw, this.gapCycles);
  }

  /** A trip ends at 0 kW. Nothing else makes PV jump so far after it has stood quite still. */
  private thaws(readingKw: number): boolean {
    const { sensor, ratingKw } = this;
    const seconds = (sensor.waitedCycles - sensor.periodCycles) * this.settings.cycleSeconds;
    return (
      seconds >= STANDSTILL_SECONDS &&
      sensor.changes > LIVELY_CHANGES &&
      Math.abs(readingKw - this.kw!) > THAW_SHARE * ratingKw &&
      Math.min(readingKw, this.kw!) > DARK * ratingKw
    );
  }
}
