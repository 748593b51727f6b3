import { type DetectionSettings, toMs, type ZoneEvent } from '@sunkeel/contracts';
import { stLop } from './st-lop.js';
import type { ZoneDetection } from './zone-detector.js';

/** One zone's samples of the open interval (Seyedi 2019, equation 5). NaN marks a missing sample. */
export class LocalDataset {
  readonly p: Float64Array;
  readonly q: Float64Array;
  private present = 0;

  constructor(private readonly settings: DetectionSettings) {
    const length = Math.round(toMs(settings.intervalSeconds) / toMs(settings.reportingSeconds));
    this.p = new Float64Array(length).fill(NaN);
    this.q = new Float64Array(length).fill(NaN);
  }

  get coverage(): number {
    return this.present / this.p.length;
  }

  get sufficient(): boolean {
    return this.coverage >= this.settings.minCoverage;
  }

  set(k: number, pKw: number, qKvar: number): void {
    this.p[k] = pKw;
    this.q[k] = qKvar;
    this.present++;
  }

  scores(): Float64Array {
    return stLop(this.p, this.q, this.settings.significance);
  }

  detection(zone: string, scores: Float64Array, events: ZoneEvent[]): ZoneDetection {
    return {
      zone,
      status: this.sufficient ? 'analysed' : 'insufficient',
      coverage: this.coverage,
      scores: events.length > 0 ? Array.from(scores) : [],
      events,
    };
  }

  clear(): void {
    this.p.fill(NaN);
    this.q.fill(NaN);
    this.present = 0;
  }
}
