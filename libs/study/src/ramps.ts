import type { ZoneEvent } from '@sunkeel/contracts';
import { SlidingMaximum } from '@sunkeel/rules';

const MINUTE = 60;
/** In ramp limits: a ramp must be plainly over the limit, and a false event plainly under it. */
const PLAINLY_OVER = 1.5;
const PLAINLY_UNDER = 0.5;

export interface DetectionRecord {
  ramps: number;
  /** For each ramp that was found, the seconds from its being plain to its first event's detection. */
  delaysSeconds: number[];
  falseEvents: number;
}

/** The range of the minute that ends at each second. */
export function minuteRanges(values: Float64Array): Float64Array {
  const [highest, negatedLowest] = [new SlidingMaximum(MINUTE + 1), new SlidingMaximum(MINUTE + 1)];
  return values.map((value) => {
    highest.add(value);
    negatedLowest.add(-value);
    return highest.largest() + negatedLowest.largest();
  });
}

/** Holds one zone's DER events against its true PV power. */
export function judgeEvents(
  pvKw: Float64Array,
  startMs: number,
  limitKw: number,
  events: readonly ZoneEvent[],
): DetectionRecord {
  const ranges = minuteRanges(pvKw);
  const secondOf = (timeMs: number): number => Math.round((timeMs - startMs) / 1000);
  const record: DetectionRecord = { ramps: 0, delaysSeconds: [], falseEvents: 0 };

  let overSince: number | null = null;
  let plainAt: number | null = null;
  for (let k = 0; k <= ranges.length; k++) {
    if (ranges[k] > limitKw) {
      overSince ??= k;
      if (ranges[k] > PLAINLY_OVER * limitKw) plainAt ??= k;
      continue;
    }
    if (overSince !== null && plainAt !== null) {
      record.ramps++;
      let knownAt = Infinity;
      for (const { peakMs, detectedAtMs } of events) {
        const peak = secondOf(peakMs);
        if (peak >= overSince - MINUTE && peak <= k) {
          knownAt = Math.min(knownAt, secondOf(detectedAtMs));
        }
      }
      if (knownAt < Infinity) record.delaysSeconds.push(Math.max(knownAt - plainAt, 0));
    }
    overSince = plainAt = null;
  }

  for (const { peakMs } of events) {
    const around = ranges.subarray(secondOf(peakMs), secondOf(peakMs) + MINUTE + 1);
    if (!around.some((kw) => kw >= PLAINLY_UNDER * limitKw)) record.falseEvents++;
  }
  return record;
}
