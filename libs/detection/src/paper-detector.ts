import { type DetectionSettings, toMs, type ZoneEvent } from '@sunkeel/contracts';
import type { ZoneReading } from './frame.js';
import { LocalDataset } from './local-dataset.js';
import { findPeaks } from './peaks.js';
import type { ZoneDetection, ZoneDetector } from './zone-detector.js';

/** Seyedi 2019, Algorithms 1 and 2 on the PMUs' powers, once an interval. */
export class PaperDetector implements ZoneDetector {
  private readonly dataset: LocalDataset;

  constructor(
    private readonly zone: string,
    private readonly settings: DetectionSettings,
  ) {
    this.dataset = new LocalDataset(settings);
  }

  take(k: number, _timeMs: number, reading: ZoneReading | null): void {
    if (reading !== null) this.dataset.set(k, reading.pKw, reading.qKvar);
  }

  closeInterval(startMs: number, endMs: number): ZoneDetection {
    const { zone, dataset } = this;
    const periodMs = toMs(this.settings.reportingSeconds);
    const scores = dataset.sufficient ? dataset.scores() : new Float64Array(0);
    const events = findPeaks(scores, this.settings).map((k): ZoneEvent => {
      const peakMs = startMs + k * periodMs;
      return {
        zone,
        keyMs: peakMs,
        startMs: peakMs,
        peakMs,
        endMs: peakMs + periodMs,
        detectedAtMs: endMs,
        score: scores[k],
        sizeKw: null,
        direction: null,
        cause: 'der',
      };
    });
    const detection = dataset.detection(zone, scores, events);
    dataset.clear();
    return detection;
  }
}
