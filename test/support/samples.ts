import type { ZoneSample } from '@sunkeel/contracts';

export const START_MS = Date.parse('2024-07-17T14:00:00Z');

export function secondsAfterStart(time: string): number {
  return (Date.parse(time) - START_MS) / 1000;
}

/** A sample a second for each zone of feeder f1. A power of null is a missing sample. */
export function samplesOf(
  zones: string[],
  [from, to]: [number, number],
  power: (zone: string, second: number) => number | null,
): ZoneSample[] {
  return Array.from({ length: to - from }, (_, n) => from + n).flatMap((second) =>
    zones.map((zone) => {
      const pKw = power(zone, second);
      const known = pKw !== null;
      return {
        feeder: 'f1',
        zone,
        timeMs: START_MS + second * 1000,
        quality: known ? 'good' : 'missing',
        pKw,
        qKvar: known ? 50 : null,
        batteryKw: null,
        pvKw: null,
        soc: null,
        windowSeconds: null,
      };
    }),
  );
}

/** 300 kW, but for a cloud of five seconds that peaks 100 kW higher at each of the given seconds. */
export function dipsAt(peaks: Record<string, number[]>) {
  return (zone: string, second: number) =>
    300 + Math.max(0, ...(peaks[zone] ?? []).map((peak) => 100 - 35 * Math.abs(second - peak)));
}
