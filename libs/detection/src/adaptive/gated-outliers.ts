import type { ZoneEvent } from '@sunkeel/contracts';
import type { LocalDataset } from '../local-dataset.js';
import { findPeaks } from '../peaks.js';
import { spanAround } from '../signature.js';
import { KEY_OFFSET_MS, RAMP_SPAN_MS, type ZoneSettings } from './zone-settings.js';
import type { TrailingMinute } from './trailing-minute.js';

export interface ScoredInterval {
  startMs: number;
  endMs: number;
  /** Of solar power, in place of the zone's real power. */
  dataset: LocalDataset;
  scores: Float64Array;
}

/** The ST-LOP peaks that pass the size gate and are no part of a known event: the small, brief dips. */
export function gatedOutliers(
  scales: ZoneSettings,
  minute: TrailingMinute,
  { startMs, endMs, dataset, scores }: ScoredInterval,
  known: readonly ZoneEvent[],
): ZoneEvent[] {
  const { periodMs } = scales;
  const found: ZoneEvent[] = [];
  for (const peak of findPeaks(scores, scales.settings).sort((a, b) => scores[b] - scores[a])) {
    const peakMs = startMs + peak * periodMs;
    const { from, to } = spanAround(scores, peak);
    // One that is still under way may grow into a ramp, which the trigger will open.
    if (to >= scores.length - 1) continue;
    const isNear = (event: ZoneEvent): boolean =>
      peakMs > event.startMs - RAMP_SPAN_MS && peakMs < (event.endMs ?? endMs) + RAMP_SPAN_MS;
    if (known.some(isNear) || found.some(isNear)) continue;

    let moveKw = 0;
    for (let k = Math.max(peak - scales.reach, 0); k < peak; k++) {
      const kw = dataset.p[peak] - dataset.p[k];
      const leastKw = minute.leastMoveKw(scales.outlierGateKw, startMs + k * periodMs, peakMs);
      if (Math.abs(kw) > Math.max(leastKw, scales.outlierGateKw, Math.abs(moveKw))) moveKw = kw;
    }
    if (moveKw === 0) continue;
    found.push({
      zone: scales.zone,
      keyMs: peakMs + KEY_OFFSET_MS.outlier,
      startMs: startMs + from * periodMs,
      peakMs,
      endMs: startMs + to * periodMs,
      detectedAtMs: endMs,
      score: scores[peak],
      sizeKw: Math.abs(moveKw),
      direction: moveKw > 0 ? 'up' : 'down',
      cause: 'der',
    });
  }
  return found;
}
