import { type DetectionSettings, toMs } from '@sunkeel/contracts';

/** Algorithm 2: the indices of the peaks of an ST-LOP sequence, in time order. */
export function findPeaks(scores: Float64Array, settings: DetectionSettings): number[] {
  const reach = Math.floor(toMs(settings.separationSeconds) / toMs(settings.reportingSeconds));
  const candidates: number[] = [];
  for (let k = 0; k < scores.length; k++) {
    if (scores[k] >= settings.threshold) candidates.push(k); // (13)
  }
  candidates.sort((a, b) => scores[b] - scores[a] || a - b); // (14); of equals, the earliest

  const peaks: number[] = [];
  for (const k of candidates) {
    if (peaks.every((peak) => Math.abs(k - peak) > reach)) peaks.push(k); // (15)
  }
  return peaks.sort((a, b) => a - b);
}
