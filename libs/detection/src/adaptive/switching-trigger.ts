import type { EventCause, ZoneEvent } from '@sunkeel/contracts';
import { FLAT_SHARE, KEY_OFFSET_MS, type ZoneSettings } from './zone-settings.js';
import type { SplitSample } from './separation.js';
import { sizeScore } from './size-score.js';

/** A jump of load or reactive power, watched until it is plain whether it lasts. */
export interface Disturbance {
  before: SplitSample;
  startMs: number;
  peakMs: number;
  lastAwayMs: number;
  /** The largest excursions from `before`. */
  peakKva: number;
  peakKvar: number;
  /** The largest change of the DER's output in one sample. */
  derStepKw: number;
}

/** Protection clears a fault well within this time. */
const SETTLE_MS = 5000;
/** Under this share of its peak an excursion has ended, and of its earlier flow a line is dead. */
const RESIDUAL_SHARE = 0.1;

/** Finds the steps that are not weather, and tells switched load from faults. */
export class SwitchingTrigger {
  constructor(
    private readonly scales: ZoneSettings,
    public watched: Disturbance | null = null,
  ) {}

  take(last: SplitSample, now: SplitSample, changed: ZoneEvent[]): void {
    const { gateKw, periodMs } = this.scales;
    if (this.watched === null) {
      // Averaging can share a step between two samples, so half the gate starts the watch.
      if (excursionKva(last, now) <= gateKw / 2) return;
      const { timeMs } = now;
      this.watched = {
        before: last,
        startMs: timeMs,
        peakMs: timeMs,
        lastAwayMs: timeMs,
        peakKva: 0,
        peakKvar: 0,
        derStepKw: 0,
      };
    }
    const { watched } = this;
    const awayKva = excursionKva(watched.before, now);
    if (awayKva > watched.peakKva + FLAT_SHARE * gateKw) watched.peakMs = now.timeMs;
    watched.peakKva = Math.max(watched.peakKva, awayKva);
    watched.peakKvar = Math.max(watched.peakKvar, Math.abs(now.qKvar - watched.before.qKvar));
    watched.derStepKw = Math.max(watched.derStepKw, Math.abs(now.derKw - last.derKw));
    const back = awayKva <= Math.max(gateKw / 2, RESIDUAL_SHARE * watched.peakKva);
    if (!back) watched.lastAwayMs = now.timeMs;
    if (now.timeMs - watched.startMs < SETTLE_MS) return;

    this.watched = null;
    const cause = this.causeOf(watched, now, back);
    if (cause === null) return;
    const sizeKw = back ? watched.peakKva : awayKva;
    changed.push({
      zone: this.scales.zone,
      keyMs: watched.startMs + KEY_OFFSET_MS.switching,
      startMs: watched.startMs,
      peakMs: watched.peakMs,
      endMs: (back ? watched.lastAwayMs : watched.peakMs) + periodMs,
      detectedAtMs: now.timeMs + periodMs,
      score: sizeScore(this.scales, sizeKw),
      sizeKw,
      direction: null,
      cause,
    });
  }

  private causeOf(watched: Disturbance, now: SplitSample, back: boolean): EventCause | null {
    const { gateKw, settings } = this.scales;
    const { before, peakKva, peakKvar, derStepKw } = watched;
    if (peakKva <= gateKw) return null;
    const reactive = peakKvar > Math.max(settings.reactiveRatio * peakKva, gateKw / 4);
    // Telemetry that lags the PMUs makes a fast cloud look like a passing step of pure real power.
    if (!reactive && (back || excursionKva(before, now) <= gateKw + 2 * derStepKw)) return null;
    const dead =
      Math.hypot(now.pKw, now.qKvar) < RESIDUAL_SHARE * Math.hypot(before.pKw, before.qKvar);
    return back || dead ? 'fault' : 'load';
  }
}

function excursionKva(from: SplitSample, to: SplitSample): number {
  return Math.sqrt((to.loadKw - from.loadKw) ** 2 + (to.qKvar - from.qKvar) ** 2);
}
