import type { ZoneSettings } from './zone-settings.js';
import { type SplitSample, towardsMedian } from './separation.js';

export interface MinuteMemory {
  /** Oldest first. Null is a missing sample. */
  solarKw: (number | null)[];
  smoothKvar: number[];
  /** The latest sample without PV telemetry. Its solar power includes the load's random changes. */
  lastMeteredMs: number | null;
  /** The latest sample without any telemetry. */
  lastUnaidedMs: number | null;
  /** The median move of metered solar power over `WANDER_LAG_MS`. */
  wanderKw: number;
}

const WANDER_LAG_MS = 10_000;
/** A move must be this many median moves of a random walk: over four standard deviations. */
const MOVE_IN_MEDIANS = 7;
/** However much the load varies, a move of this many gates counts. */
const MOST_GATES = 1.75;
/** Without telemetry the gate is lower: the PMUs see smoothed power, which stays under the ramp limit. */
const NO_TELEMETRY_SHARE = 0.6;

/** The last minute of a zone's solar power, and the size from which a move in it is weather. */
export class TrailingMinute {
  private readonly solar: Float64Array;
  private readonly reactive: Float64Array;
  private head = 0;
  private length = 0;
  private missing = 0;
  private lastMeteredMs: number | null = null;
  private lastUnaidedMs: number | null = null;
  private wanderKw: number;

  constructor(
    private readonly scales: ZoneSettings,
    memory?: MinuteMemory,
  ) {
    this.solar = new Float64Array(scales.reach + 1);
    this.reactive = new Float64Array(scales.reach + 1);
    this.wanderKw = memory?.wanderKw ?? scales.gateKw / 10;
    if (!memory) return;
    memory.solarKw.forEach((kw, k) => this.append(kw ?? NaN, memory.smoothKvar[k]));
    this.lastMeteredMs = memory.lastMeteredMs;
    this.lastUnaidedMs = memory.lastUnaidedMs;
  }

  /** The greatest lag that is held. */
  get oldest(): number {
    return this.length - 1;
  }

  get sufficient(): boolean {
    return this.length - this.missing >= this.scales.settings.minCoverage * this.length;
  }

  /** NaN where the sample is missing. */
  solarKw(lag: number): number {
    return this.solar[this.slot(lag)];
  }

  smoothKvar(lag: number): number {
    return this.reactive[this.slot(lag)];
  }

  meteredSince(timeMs: number): boolean {
    return this.lastMeteredMs !== null && this.lastMeteredMs > timeMs;
  }

  /** The gate, raised above the load's random changes where there was no PV telemetry. */
  leastMoveKw(gateKw: number, fromMs: number, toMs: number): number {
    if (!this.meteredSince(fromMs)) return gateKw;
    const unaided = this.lastUnaidedMs !== null && this.lastUnaidedMs > fromMs;
    const wanderKw = MOVE_IN_MEDIANS * this.wanderKw * Math.sqrt((toMs - fromMs) / WANDER_LAG_MS);
    const leastKw = unaided ? NO_TELEMETRY_SHARE * gateKw : gateKw;
    return Math.max(leastKw, Math.min(wanderKw, MOST_GATES * this.scales.gateKw));
  }

  /** The least lag over which solar power moved by more than the gate; 0 when there is none. */
  nearestMove(timeMs: number): number {
    const { gateKw, periodMs } = this.scales;
    const nowKw = this.solarKw(0);
    for (let lag = 1; lag < this.length; lag++) {
      const moveKw = Math.abs(nowKw - this.solarKw(lag));
      if (!(moveKw > NO_TELEMETRY_SHARE * gateKw)) continue;
      if (moveKw > this.leastMoveKw(gateKw, timeMs - lag * periodMs, timeMs)) return lag;
    }
    return 0;
  }

  push(sample: SplitSample): void {
    this.append(sample.solarKw, sample.smoothKvar);
    if (sample.source === 'pv') return;
    this.lastMeteredMs = sample.timeMs;
    if (sample.source === 'pmu') this.lastUnaidedMs = sample.timeMs;

    const { periodMs, gateKw } = this.scales;
    const lag = Math.ceil(WANDER_LAG_MS / periodMs);
    if (lag > this.oldest || Number.isNaN(this.solarKw(lag))) return;
    const moveKw =
      Math.abs(sample.solarKw - this.solarKw(lag)) * Math.sqrt(WANDER_LAG_MS / (lag * periodMs));
    // It changes by at most a factor of e in half an hour, so that a passing cloud is not learnt as load.
    this.wanderKw = towardsMedian(this.wanderKw, moveKw, gateKw / 100, periodMs / 1_800_000);
  }

  pushMissing(): void {
    if (this.length > 0) this.append(NaN, 0);
  }

  clear(): void {
    this.length = 0;
    this.missing = 0;
  }

  memory(): MinuteMemory {
    const lags = Array.from({ length: this.length }, (_, k) => this.oldest - k);
    return {
      solarKw: lags.map((lag) => (Number.isNaN(this.solarKw(lag)) ? null : this.solarKw(lag))),
      smoothKvar: lags.map((lag) => this.smoothKvar(lag)),
      lastMeteredMs: this.lastMeteredMs,
      lastUnaidedMs: this.lastUnaidedMs,
      wanderKw: this.wanderKw,
    };
  }

  private slot(lag: number): number {
    return lag <= this.head ? this.head - lag : this.head - lag + this.solar.length;
  }

  private append(solarKw: number, smoothKvar: number): void {
    this.head = (this.head + 1) % this.solar.length;
    if (this.length < this.solar.length) this.length++;
    else if (Number.isNaN(this.solar[this.head])) this.missing--;
    if (Number.isNaN(solarKw)) this.missing++;
    this.solar[this.head] = solarKw;
    this.reactive[this.head] = smoothKvar;
  }
}
