import type { ReportingTimes } from './reporting-times.js';

const MOST_FRAMES = 2;
const LONGEST_MS = 100;

/** A line's power frame by frame. NaN is a frame that is absent or was refused. */
export interface PowerSeries {
  pKw: Float64Array;
  qKvar: Float64Array;
}

/** How many frames a spike may last. At under 10 frames a second it cannot be told from a cloud. */
export function spikeFrames(times: ReportingTimes): number {
  return Math.min(MOST_FRAMES, Math.floor(LONGEST_MS / times.stepMs));
}

function distance(pKw: number, qKvar: number): number {
  return Math.sqrt(pKw * pKw + qKvar * qKvar);
}

/** A spike leaves the level and is back within two frames. Power that steps and stays is real. */
export class SpikeScreen {
  /** The last power that passed. */
  private pKw = NaN;
  private qKvar = NaN;

  constructor(
    private readonly share: number,
    private readonly ratingKw: number,
  ) {}

  /** Whether the series ends on a jump, which only later frames can show to be a step or a spike. */
  endsOnJump({ pKw, qKvar }: PowerSeries, frames: number): boolean {
    const from = Math.max(0, pKw.length - frames);
    let before = from - 1;
    while (before >= 0 && Number.isNaN(pKw[before])) before--;
    const p = before < 0 ? this.pKw : pKw[before];
    const q = before < 0 ? this.qKvar : qKvar[before];
    for (let n = from; n < pKw.length; n++) {
      if (distance(pKw[n] - p, qKvar[n] - q) > this.leastKva(p, q)) return true;
    }
    return false;
  }

  /** Turns the series' spikes into NaN and counts them. Each series follows on from the last. */
  remove(series: PowerSeries, next: PowerSeries | undefined, frames: number): number {
    const { pKw, qKvar } = series;
    if (Number.isNaN(this.pKw)) this.startFromMedian(series);
    let removed = 0;
    for (let n = 0; n < pKw.length; n++) {
      if (Number.isNaN(pKw[n])) continue;
      const jumpKva = this.departure(series, n);
      let returns = false;
      if (jumpKva > this.leastKva(this.pKw, this.qKvar)) {
        for (let later = n + 1; later <= n + frames; later++) {
          const beyond = later - pKw.length;
          const laterKva =
            beyond < 0 ? this.departure(series, later) : next ? this.departure(next, beyond) : NaN;
          returns ||= laterKva < jumpKva / 2;
        }
      }
      if (returns) {
        pKw[n] = qKvar[n] = NaN;
        removed++;
      } else {
        this.pKw = pKw[n];
        this.qKvar = qKvar[n];
      }
    }
    return removed;
  }

  /** After an outage the old level says nothing. */
  forget(): void {
    this.pKw = this.qKvar = NaN;
  }

  private departure({ pKw, qKvar }: PowerSeries, n: number): number {
    return distance(pKw[n] - this.pKw, qKvar[n] - this.qKvar);
  }

  private leastKva(pKw: number, qKvar: number): number {
    if (this.share === 0) return Infinity;
    return this.share * Math.max(this.ratingKw, distance(pKw, qKvar));
  }

  private startFromMedian({ pKw, qKvar }: PowerSeries): void {
    const median = (values: Float64Array): number => {
      const first = values.filter((value) => !Number.isNaN(value)).slice(0, 2 * MOST_FRAMES + 1);
      return first.sort()[first.length >> 1] ?? NaN;
    };
    this.pKw = median(pKw);
    this.qKvar = median(qKvar);
  }
}
