import { type DetectionSettings, toMs } from '@sunkeel/contracts';

/** Seyedi 2019, Algorithm 2: the indices of the peaks of an ST-LOP sequence, in time order. */
export function findPeaks(scores: Float64Array, settings: DetectionSettings): number[] {
  const reach = Math.floor(toMs(settings.separationSeconds) / toMs(settings.reportingSeconds));
  const candidates: number[] = [];
  for (let k = 0; k < scores.length; k++) {
    if (scores[k] >= settings.threshold) candidates.push(k); // (13)
  }
  candidates.sort((a, b) => scores[b] - scores[a] || a - b); // (14); of equals, the earliest

  const peaks: number[] = [];
  const nearPeak = Array<boolean>(scores.length).fill(false);
  for (const k of candidates) {
    if (nearPeak[k]) continue;
    peaks.push(k);
    nearPeak.fill(true, Math.max(0, k - reach), k + reach + 1); // (15)
  }
  return peaks.sort((a, b) => a - b);
}
