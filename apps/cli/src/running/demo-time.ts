import { ceilTo, floorTo, InputError, type Site } from '@sunkeel/contracts';
import type { Irradiance } from '@sunkeel/recordings';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** The least irradiance at which a day is worth watching. */
const DAYLIGHT_W_PER_M2 = 100;

/** The time of day on a wall clock that is this far ahead of UTC, as HH:MM:SS. */
function timeOfDay(timeMs: number, utcOffsetMinutes: number): string {
  return new Date(timeMs + utcOffsetMinutes * MINUTE_MS).toISOString().slice(11, 19);
}

export function endOf({ startMs, wattsPerM2 }: Irradiance): number {
  return startMs + wattsPerM2[0].length * 1000;
}

/** Where a fresh demo starts. `fromMinutes` counts from midnight in the recording's own time. */
export function openingMs(
  site: Site,
  irradiance: Irradiance | undefined,
  fromMinutes: number | undefined,
): number {
  const intervalMs = site.feeders[0].detection.intervalSeconds * 1000;
  if (!irradiance) {
    if (fromMinutes === undefined) return floorTo(Date.now(), intervalMs);
    return floorTo(Date.now(), DAY_MS) + fromMinutes * MINUTE_MS;
  }
  const { startMs, utcOffsetMinutes, wattsPerM2 } = irradiance;
  if (fromMinutes === undefined) {
    const dawn = Math.max(
      0,
      wattsPerM2[0].findIndex((value) => value >= DAYLIGHT_W_PER_M2),
    );
    return Math.max(startMs, floorTo(startMs + dawn * 1000, intervalMs));
  }
  const sinceUtcMidnightMs = (fromMinutes - utcOffsetMinutes) * MINUTE_MS;
  const fromMs =
    ceilTo(floorTo(startMs, MINUTE_MS) - sinceUtcMidnightMs, DAY_MS) + sinceUtcMidnightMs;
  if (fromMs < endOf(irradiance)) return Math.max(startMs, fromMs);
  const [first, last] = [startMs, endOf(irradiance) - 1000].map((timeMs) =>
    timeOfDay(timeMs, utcOffsetMinutes),
  );
  throw new InputError(`--from is outside the recording, which runs from ${first} to ${last}.`);
}
