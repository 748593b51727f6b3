import {
  controlSchema,
  derSchema,
  detectionSchema,
  type FeederPolicy,
  type Policy,
} from '@sunkeel/contracts';
import { Pipeline } from '@sunkeel/study';
import type { FeederFrame, ZoneReading } from '../frame.js';

export const START_MS = Date.parse('2024-06-01T12:00:00Z');

/** Zones of 200 kW, so the ramp limit is 20 kW a minute. */
export function feederOf(policy: Policy, ids = ['a'], detection = {}): FeederPolicy {
  return {
    policy,
    detection: detectionSchema.parse(detection),
    control: controlSchema.parse({}),
    zones: ids.map((id) => ({
      id,
      der: derSchema.parse({ id, pvKw: 200, batteryKw: 200, batteryKwh: 40 }),
    })),
  };
}

/** A zone with 500 kW of load, an idle battery and full telemetry. */
export function sunny(pvKw: number, change: Partial<ZoneReading> = {}): ZoneReading {
  return { pKw: 500 - pvKw, qKvar: 100, batteryKw: 0, pvKw, ...change };
}

export const NO_TELEMETRY = { batteryKw: null, pvKw: null };

/** A straight move between two levels. */
export function ramp(t: number, start: number, seconds: number, from: number, to: number) {
  return from + (to - from) * Math.min(Math.max((t - start) / seconds, 0), 1);
}

export type Script = (second: number, zone: number) => ZoneReading | null;

export function framesOf(feeder: FeederPolicy, seconds: number, script: Script): FeederFrame[] {
  const period = feeder.detection.reportingSeconds;
  return Array.from({ length: seconds / period }, (_, k) => ({
    timeMs: START_MS + Math.round(1000 * k * period),
    readings: feeder.zones.map((_, zone) => script(k * period, zone)),
  }));
}

/** The events in their final form, with times in seconds. */
export function watch(feeder: FeederPolicy, seconds: number, script: Script) {
  const pipeline = new Pipeline(feeder);
  for (const frame of framesOf(feeder, seconds, script)) pipeline.step(frame);
  const at = (ms: number | null) => (ms === null ? null : (ms - START_MS) / 1000);
  const events = pipeline.events.map((event) => ({
    ...event,
    start: at(event.startMs),
    peak: at(event.peakMs),
    end: at(event.endMs),
    detected: at(event.detectedAtMs),
  }));
  return { events, intervals: pipeline.intervals, decisions: pipeline.decisions };
}
