import { type ConcentrationSettings, MAX_POWER_KW, type ZoneSample } from '@sunkeel/contracts';
import { Decimator, type Source, type CountFrames } from './decimator.js';
import type { ReportingTimes } from './reporting-times.js';
import type { ArrivalDeadline } from './arrival-deadline.js';
import { SpikeScreen } from './spikes.js';

/** At the speed of the wall. After a jump of the clock, older empty periods get no sample. */
const MOST_PERIODS_BEHIND = 600;
/** How far one line may run ahead of the zone's slowest. */
const MOST_OPEN_PERIODS = 10_000;

export type ZonePower = Pick<ZoneSample, 'timeMs' | 'quality' | 'pKw' | 'qKvar'>;
export type Placement = 'taken' | 'late' | 'repeated';

/** Takes a line's power in one slot of its source's reporting times. */
export type LineInput = (
  times: ReportingTimes,
  slot: number,
  pKw: number,
  qKvar: number,
) => Placement;

/** Aligns a zone's lines by period, whatever their rates, and gives their sums in order. */
export class ZoneSum {
  private readonly lines: Decimator[] = [];
  /** The oldest period that is still open. */
  private next = Infinity;
  private closedAny = false;
  private hadData = false;

  constructor(
    readonly periodMs: number,
    private readonly ratingKw: number,
    private readonly settings: ConcentrationSettings,
    private readonly deadline: ArrivalDeadline,
    private readonly emit: (power: ZonePower) => void,
  ) {}

  /** The end of the oldest period that is still open. */
  get closesAtMs(): number {
    return (this.next + 1) * this.periodMs;
  }

  addLine(source: Source, countFrames: CountFrames): LineInput {
    const spikes = new SpikeScreen(this.settings.spikePercent / 100, this.ratingKw);
    const line = new Decimator(source, this.periodMs, this.settings, spikes, countFrames);
    this.lines.push(line);
    return (times, slot, pKw, qKvar) => {
      const index = Math.floor(times.timeOf(slot) / this.periodMs);
      if (index < this.next) {
        if (this.closedAny || (index + 1) * this.periodMs <= source.expiredMs) return 'late';
        this.next = index;
      }
      if (index - this.next > MOST_OPEN_PERIODS) return 'late';
      return line.put(index, times, slot, pKw, qKvar) ? 'taken' : 'repeated';
    };
  }

  /** Closes every period that has all it will get. */
  advance(nowMs: number): void {
    if (this.next === Infinity || !this.ready(nowMs)) return;
    const oldest = Math.floor(
      nowMs / this.periodMs - MOST_PERIODS_BEHIND * this.deadline.clockScale,
    );
    do {
      this.close();
      this.next++;
      if (this.next < oldest) this.skipTo(oldest);
    } while (this.ready(nowMs));
  }

  private ready(nowMs: number): boolean {
    for (const line of this.lines) if (!line.ready(this.next, nowMs)) return false;
    return true;
  }

  /** Only over periods that hold no frame and can get none. */
  private skipTo(index: number): void {
    const limits = this.lines.flatMap(({ earliest, source }) => [
      earliest,
      Math.floor(Math.max(source.settledMs, source.expiredMs) / this.periodMs),
    ]);
    this.next = Math.max(this.next, Math.min(index, ...limits));
  }

  private close(): void {
    const timeMs = this.next * this.periodMs;
    let pKw = 0;
    let qKvar = 0;
    let good = true;
    for (const line of this.lines) {
      const mean = line.close(this.next);
      pKw += mean.pKw;
      qKvar += mean.qKvar;
      good &&= mean.quality === 'good';
    }
    this.closedAny = true;
    // One unknown line leaves the sum NaN: the other lines alone would look like a ramp.
    if (Math.abs(pKw) <= MAX_POWER_KW && Math.abs(qKvar) <= MAX_POWER_KW) {
      this.hadData = true;
      this.emit({ timeMs, quality: good ? 'good' : 'bridged', pKw, qKvar });
    } else if (this.hadData) {
      this.emit({ timeMs, quality: 'missing', pKw: null, qKvar: null });
    }
  }
}
