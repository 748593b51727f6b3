import type { EventCause, ZoneEvent } from '@sunkeel/contracts';
import { FLAT_SHARE, KEY_OFFSET_MS, RAMP_SPAN_MS, type ZoneSettings } from './zone-settings.js';
import { sizeScore } from './size-score.js';
import type { TrailingMinute } from './trailing-minute.js';

/** A cloud edge in progress. */
interface Edge {
  keyMs: number;
  detectedAtMs: number;
  cause: EventCause;
  /** 1 for rising solar power, −1 for falling. */
  sign: number;
  startMs: number;
  baseKw: number;
  /** The largest move from the base so far. */
  sizeKw: number;
  /** The latest sample that clearly increased the edge's size, and the size then. */
  frontMs: number;
  frontKw: number;
  /** The steepest sample. */
  peakMs: number;
  slopeKw: number;
}

export interface RampMemory {
  edge: Edge | null;
  /** Until then, the trailing minute holds a move of more than the gate. */
  liveUntilMs: number;
  /** The previous edge's `frontMs`. A new edge cannot start before it. */
  anchorMs: number | null;
}

/** Hysteresis: a move that began in the previous edge opens a new one only at this many gates. */
const REOPEN_FACTOR = 1.25;

/**
 * The sliding trigger. An event opens when solar power has moved by more than the gate within a
 * minute. It ends when the power turns back by as much, or when the minute holds no such move.
 */
export class RampTrigger {
  constructor(
    private readonly scales: ZoneSettings,
    private readonly minute: TrailingMinute,
    readonly memory: RampMemory = { edge: null, liveUntilMs: 0, anchorMs: null },
  ) {}

  get openEvent(): ZoneEvent | null {
    return this.memory.edge && this.eventOf(this.memory.edge, null);
  }

  /** Call it once the sample is in the trailing minute. */
  take(timeMs: number, changed: ZoneEvent[]): void {
    const { memory, minute, scales } = this;
    if (memory.edge) this.advance(memory.edge, timeMs, 0);

    const lag = minute.sufficient ? minute.nearestMove(timeMs) : 0;
    if (lag === 0) {
      if (timeMs > memory.liveUntilMs) this.close(changed);
      return;
    }
    const fromMs = timeMs - lag * scales.periodMs;
    memory.liveUntilMs = Math.max(memory.liveUntilMs, fromMs + RAMP_SPAN_MS);
    const sign = Math.sign(minute.solarKw(0) - minute.solarKw(lag));
    const cause = this.causeOf(fromMs, lag);

    const { edge, anchorMs } = memory;
    const reopens = edge === null && anchorMs !== null && fromMs < anchorMs;
    if (edge) {
      if (fromMs < edge.frontMs || (sign === edge.sign && cause === edge.cause)) return;
      this.close(changed);
    } else if (reopens) {
      const moveKw = sign * (minute.solarKw(0) - minute.solarKw(this.baseLag(sign, minute.oldest)));
      if (moveKw <= REOPEN_FACTOR * scales.gateKw) return;
    }
    changed.push(this.open(timeMs, sign, cause, reopens));
  }

  close(changed: ZoneEvent[]): void {
    const { edge } = this.memory;
    if (edge === null) return;
    changed.push(this.eventOf(edge, edge.frontMs + this.scales.periodMs));
    this.memory.edge = null;
    this.memory.anchorMs = edge.frontMs;
  }

  private causeOf(fromMs: number, lag: number): EventCause {
    const { minute } = this;
    if (!minute.meteredSince(fromMs)) return 'der';
    const dP = minute.solarKw(lag) - minute.solarKw(0);
    const dQ = minute.smoothKvar(0) - minute.smoothKvar(lag);
    // Reactive power wanders too, so a gradual change must show twice the ratio of a step.
    return Math.abs(dQ) > 2 * this.scales.settings.reactiveRatio * Math.abs(dP) ? 'load' : 'der';
  }

  /** How many samples ago the power was lowest, for a rise, or highest, for a fall. */
  private baseLag(sign: number, oldest: number): number {
    let base = 0;
    for (let lag = 1; lag <= oldest; lag++) {
      if (sign * this.minute.solarKw(lag) < sign * this.minute.solarKw(base)) base = lag;
    }
    return base;
  }

  private open(timeMs: number, sign: number, cause: EventCause, reopens: boolean): ZoneEvent {
    const { minute, memory } = this;
    const { periodMs, gateKw } = this.scales;
    const sinceAnchor = memory.anchorMs === null ? Infinity : (timeMs - memory.anchorMs) / periodMs;
    const reach = Math.min(minute.oldest, sinceAnchor);
    const baseKw = minute.solarKw(this.baseLag(sign, reopens ? minute.oldest : reach));
    let first = 0;
    while (
      first + 1 < reach &&
      !(sign * (minute.solarKw(first + 1) - baseKw) <= FLAT_SHARE * gateKw)
    ) {
      first++;
    }
    const startMs = timeMs - first * periodMs;
    const edge: Edge = {
      keyMs: timeMs + KEY_OFFSET_MS.ramp,
      detectedAtMs: timeMs + periodMs,
      cause,
      sign,
      startMs,
      baseKw,
      sizeKw: 0,
      frontMs: startMs,
      frontKw: 0,
      peakMs: startMs,
      slopeKw: 0,
    };
    for (let lag = first; lag >= 0; lag--) this.advance(edge, timeMs - lag * periodMs, lag);
    edge.frontMs = timeMs;
    memory.edge = edge;
    return this.eventOf(edge, null);
  }

  private advance(edge: Edge, timeMs: number, lag: number): void {
    const { minute } = this;
    const moveKw = edge.sign * (minute.solarKw(lag) - edge.baseKw);
    if (!(moveKw > edge.sizeKw)) return;
    edge.sizeKw = moveKw;
    if (moveKw < edge.frontKw + FLAT_SHARE * this.scales.gateKw) return;
    edge.frontKw = moveKw;
    edge.frontMs = timeMs;
    const slopeKw = edge.sign * (minute.solarKw(lag) - minute.solarKw(lag + 1));
    if (slopeKw > edge.slopeKw) {
      edge.slopeKw = slopeKw;
      edge.peakMs = timeMs;
    }
  }

  private eventOf(edge: Edge, endMs: number | null): ZoneEvent {
    return {
      zone: this.scales.zone,
      keyMs: edge.keyMs,
      startMs: edge.startMs,
      peakMs: edge.peakMs,
      endMs,
      detectedAtMs: edge.detectedAtMs,
      score: sizeScore(this.scales, edge.sizeKw),
      sizeKw: edge.sizeKw,
      direction: edge.sign > 0 ? 'up' : 'down',
      cause: edge.cause,
    };
  }
}
