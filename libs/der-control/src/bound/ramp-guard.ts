import { clamp } from '@sunkeel/contracts';
import { credence } from '../estimate/reading-noise.js';

const MINUTE = 60;
/** A minute's allowance may be used in this many seconds, and no faster. */
const FASTEST_SECONDS = 6;
/**
 * When a late battery and not PV makes the move, it takes this long. A battery that is later than
 * configured misses each plan by one second of the move, and a fast one would widen its own margin.
 */
const OWN_MOVE_SECONDS = 20;
/** To mend a miss of a minute ago, the output may move this many times as fast. */
const MENDING_SPEED = 3;

/** Of the limit. Even an instant battery needs a margin, for its meter's error. */
const LEAST_MARGIN = { instant: 0.01, late: 0.08 };
/** Of what that leaves. The output must still be able to follow PV. */
const WIDEST_MARGIN = 0.85;
/** A miss adds `times` its size to the margin, and fades over `seconds`: one for an edge, one for the weather. */
const EDGE_MARGIN = { times: 2.5, seconds: 6 };
const WEATHER_MARGIN = { times: 0.6, seconds: 60 };
/** The share of the margin that is kept when the battery is about to run out. */
const KEPT_MARGIN = 0.6;

/**
 * Keeps every minute of the output within the ramp limit. Unlike a constant slew rate, it lets a
 * move that fits the limit pass within seconds, so that the battery carries only the excess.
 *
 * A late battery misses each planned output a little, by what PV did meanwhile. So the guard keeps
 * a margin that grows with the recent misses: small on a calm day, and wide under a cloud's edge.
 */
export class RampGuard {
  /** A minute of outputs, one a cycle, up to the one that the last set-point will give. */
  private readonly plannedKw: Float64Array;
  /** The same, each replaced by its measurement when that comes. */
  private readonly measuredKw: Float64Array;
  private head = 0;
  /** The limit, less the least margin. */
  private readonly allowanceKw: number;
  private readonly stepKw: number;
  private readonly ownStepKw: number;
  /** The share of a miss that is still remembered a cycle later. */
  private readonly edgeFading: number;
  private readonly weatherFading: number;
  private edgeMissKw = 0;
  private weatherMissKw = 0;
  private marginKw = 0;

  constructor(
    limitKw: number,
    private readonly delayCycles: number,
    cycleSeconds: number,
    /** Scales the part of the margin that follows the misses. */
    private readonly caution = 1,
  ) {
    this.plannedKw = new Float64Array(Math.round(MINUTE / cycleSeconds));
    this.measuredKw = new Float64Array(this.plannedKw.length);
    this.allowanceKw =
      limitKw * (1 - (delayCycles === 0 ? LEAST_MARGIN.instant : LEAST_MARGIN.late));
    this.stepKw = (this.allowanceKw * cycleSeconds) / FASTEST_SECONDS;
    this.ownStepKw =
      delayCycles === 0 ? this.stepKw : (this.allowanceKw * cycleSeconds) / OWN_MOVE_SECONDS;
    this.edgeFading = Math.exp(-cycleSeconds / EDGE_MARGIN.seconds);
    this.weatherFading = Math.exp(-cycleSeconds / WEATHER_MARGIN.seconds);
  }

  get latestKw(): number {
    return this.plannedKw[this.head];
  }

  /** Takes the newest measured output, once a cycle. Misses within the noise band count for less. */
  measure(outputKw: number, noiseBandKw: number): void {
    const slot = this.slot(-Math.max(this.delayCycles - 1, 0));
    const rawKw = outputKw - this.plannedKw[slot];
    const missKw = rawKw * credence(rawKw, noiseBandKw);
    this.measuredKw[slot] = this.plannedKw[slot] + missKw;

    // No margin could cover a miss beyond the limit, and it need not be remembered as more.
    const sizeKw = Math.min(Math.abs(missKw), this.allowanceKw);
    this.edgeMissKw = Math.max(this.edgeMissKw * this.edgeFading, sizeKw);
    this.weatherMissKw = Math.max(this.weatherMissKw * this.weatherFading, sizeKw);
    const forMissesKw =
      EDGE_MARGIN.times * this.edgeMissKw + WEATHER_MARGIN.times * this.weatherMissKw;
    this.marginKw = Math.min(
      this.caution * forMissesKw + noiseBandKw / 2,
      WIDEST_MARGIN * this.allowanceKw,
    );
  }

  /**
   * The nearest output that the last minute allows. Part of the margin gives way to `neededRampKw`, since
   * a battery that runs out breaks the limit by far more than a miss does.
   */
  allow(wishKw: number, pvChangeKw: number, neededRampKw: number): number {
    const { plannedKw, latestKw, stepKw, ownStepKw, allowanceKw, marginKw } = this;
    const roomKw = clamp(
      neededRampKw,
      allowanceKw - marginKw,
      allowanceKw - KEPT_MARGIN * marginKw,
    );

    // The plans of the last minute may halt the output, but do not turn it back.
    let lowKw = latestKw - clamp(ownStepKw - pvChangeKw, ownStepKw, stepKw);
    let highKw = latestKw + clamp(ownStepKw + pvChangeKw, ownStepKw, stepKw);
    for (let k = 0; k < plannedKw.length; k++) {
      lowKw = Math.max(lowKw, plannedKw[k] - roomKw);
      highKw = Math.min(highKw, plannedKw[k] + roomKw);
    }
    const planKw = clamp(wishKw, Math.min(lowKw, latestKw), Math.max(highKw, latestKw));

    // The output measured a minute before may turn it back, since the limit is judged against it.
    const minuteAgoKw = this.measuredKw[this.slot(1)];
    const safeKw = clamp(planKw, minuteAgoKw - roomKw, minuteAgoKw + roomKw);
    return clamp(safeKw, latestKw - MENDING_SPEED * stepKw, latestKw + MENDING_SPEED * stepKw);
  }

  record(outputKw: number): void {
    this.head = this.slot(1);
    this.plannedKw[this.head] = outputKw;
    this.measuredKw[this.head] = outputKw;
  }

  /** An output that the guard did not choose. Going back to the minute before would be a new ramp. */
  recordForced(outputKw: number): void {
    const [lowKw, highKw] = [outputKw - this.allowanceKw, outputKw + this.allowanceKw];
    for (let k = 0; k < this.plannedKw.length; k++) {
      this.plannedKw[k] = clamp(this.plannedKw[k], lowKw, highKw);
      this.measuredKw[k] = clamp(this.measuredKw[k], lowKw, highKw);
    }
    this.record(outputKw);
  }

  /** Drops the plans that have not been measured yet, and goes on from this measured output. */
  resume(outputKw: number): void {
    this.head = this.slot(-this.delayCycles);
    for (let k = 0; k < this.delayCycles; k++) this.recordForced(outputKw);
  }

  /** Like `recordForced`, in place of the output that this cycle has already recorded. */
  replaceLatest(outputKw: number): void {
    this.head = this.slot(-1);
    this.recordForced(outputKw);
  }

  /**
   * Starts with no history. A battery that is already at work may have spent this minute's
   * allowance, in either direction, so the output holds for a minute.
   */
  start(outputKw: number, batteryKw: number): void {
    const spentKw = Math.abs(batteryKw) > this.allowanceKw / FASTEST_SECONDS ? this.allowanceKw : 0;
    for (let k = 0; k < this.plannedKw.length; k++) {
      this.plannedKw[k] = outputKw + (k % 2 === 0 ? spentKw : -spentKw);
    }
    this.measuredKw.fill(outputKw);
    for (let age = 0; age <= this.delayCycles; age++) this.plannedKw[this.slot(-age)] = outputKw;
  }

  /** Where the output is kept that comes this many cycles after the latest. */
  private slot(cycles: number): number {
    return (this.head + cycles + this.plannedKw.length) % this.plannedKw.length;
  }
}
