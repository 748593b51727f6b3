import {
  type DetectorReport,
  type FeederPolicy,
  floorTo,
  isoTime,
  rampRatingOf,
  toMs,
  type ZoneEvent,
} from '@sunkeel/contracts';
import { AdaptiveDetector, type ZoneMemory } from './adaptive/adaptive-detector.js';
import type { FeederFrame, ZoneReading } from './frame.js';
import { PaperDetector } from './paper-detector.js';
import type { ZoneDetector } from './zone-detector.js';

/** How often `adaptive` reports when nothing happens, so that the controller sees time pass. */
const TICK_MS = 10_000;

/** Plain JSON. Only the detector reads its parts. */
export interface DetectorState {
  version: 1;
  zones: Record<string, ZoneMemory>;
}

export interface TakenFrame {
  timeMs: number;
  /** Those that the frame opened or revised. */
  events: ZoneEvent[];
  endsInterval: boolean;
}

/**
 * Whether a report may widen a window: it opens an event or closes an interval. Only these are
 * passed on at once. All feeders make the others at the same instants, and they would be in the way.
 */
export function isUrgent({ events, interval }: DetectorReport, afterMs: number): boolean {
  return interval !== null || events.some(({ detectedAtMs }) => detectedAtMs > afterMs);
}

/** @deprecated Use `isUrgent`. */
export const isPressing = isUrgent;

/** Finds the events of one feeder. It wants every frame in order, from an interval's start. */
export class FeederDetector {
  private readonly zones: ZoneDetector[];
  private readonly periodMs: number;
  private readonly intervalMs: number;
  private nextMs: number | null = null;

  constructor(
    private readonly feeder: FeederPolicy,
    state?: DetectorState,
  ) {
    this.periodMs = toMs(feeder.detection.reportingSeconds);
    this.intervalMs = toMs(feeder.detection.intervalSeconds);
    this.zones = feeder.zones.map((zone) => {
      const { id } = zone;
      if (feeder.policy === 'paper') return new PaperDetector(id, feeder.detection);
      const memory = state && Object.hasOwn(state.zones, id) ? state.zones[id] : undefined;
      return new AdaptiveDetector(id, rampRatingOf(zone), feeder.detection, memory);
    });
  }

  step(frame: FeederFrame): DetectorReport | null {
    return this.report(this.take(frame));
  }

  /** The first half of a step, which is quick. `report` must follow before the next frame. */
  take({ timeMs, readings }: FeederFrame): TakenFrame {
    const startMs = floorTo(timeMs, this.intervalMs);
    const dueMs = this.nextMs ?? startMs;
    if (timeMs !== dueMs) {
      throw new RangeError(`The frame of ${isoTime(dueMs)} is due, not that of ${isoTime(timeMs)}`);
    }
    const throughMs = timeMs + this.periodMs;
    this.nextMs = throughMs;

    const events: ZoneEvent[] = [];
    const k = (timeMs - startMs) / this.periodMs;
    for (let n = 0; n < this.zones.length; n++) {
      this.zones[n].take(k, timeMs, usable(readings[n]), events);
    }
    return { timeMs, events, endsInterval: throughMs - startMs >= this.intervalMs };
  }

  /** The second half, which analyses an interval that has ended. */
  report({ timeMs, events, endsInterval }: TakenFrame): DetectorReport | null {
    const throughMs = timeMs + this.periodMs;
    if (endsInterval) {
      const startMs = floorTo(timeMs, this.intervalMs);
      const zones = this.zones.map((zone) => zone.closeInterval(startMs, throughMs));
      const { policy } = this.feeder;
      return { throughMs, events, interval: { policy, startMs, endMs: throughMs, zones } };
    }
    const ticks = this.feeder.policy === 'adaptive' && floorTo(throughMs, TICK_MS) > timeMs;
    return ticks || events.length > 0 ? { throughMs, events, interval: null } : null;
  }

  /** Call it between intervals: the samples of an open one are not part of it. */
  snapshot(): DetectorState {
    const zones: DetectorState['zones'] = {};
    this.feeder.zones.forEach(({ id }, n) => {
      const detector = this.zones[n];
      if (detector instanceof AdaptiveDetector) zones[id] = detector.memory();
    });
    return { version: 1, zones };
  }
}

function usable(reading: ZoneReading | null | undefined): ZoneReading | null {
  return reading && Number.isFinite(reading.pKw) && Number.isFinite(reading.qKvar) ? reading : null;
}
