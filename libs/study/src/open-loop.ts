import { type FeederPolicy, floorTo, isoTime, toMs } from '@sunkeel/contracts';
import { Pipeline } from './pipeline.js';
import type { RecordedZone } from './recorded-zone.js';

/** A longer stretch without any row is left out, so that one stray date cannot cost years of work. */
const LONGEST_LISTED_GAP_MS = 86_400_000;

/** Runs recorded zones, given in the feeder's order, through detection and control. */
export function replay(
  feeder: FeederPolicy,
  zones: readonly RecordedZone[],
  warn: (message: string) => void,
): Pipeline {
  const pipeline = new Pipeline(feeder);
  const periodMs = toMs(feeder.detection.reportingSeconds);
  const intervalMs = toMs(feeder.detection.intervalSeconds);
  const nextStartMs = (): number =>
    floorTo(Math.min(...zones.map((zone) => zone.nextSampleMs(periodMs))), intervalMs);

  for (let startMs = nextStartMs(); Number.isFinite(nextStartMs()); startMs += intervalMs) {
    if (nextStartMs() - startMs > LONGEST_LISTED_GAP_MS) {
      warn(`There is no row from ${isoTime(startMs)} to ${isoTime(nextStartMs())}.`);
      startMs = nextStartMs();
      pipeline.skip();
    }
    for (let timeMs = startMs; timeMs < startMs + intervalMs; timeMs += periodMs) {
      pipeline.step({ timeMs, readings: zones.map((zone) => zone.take(timeMs, periodMs)) });
    }
  }
  return pipeline;
}
