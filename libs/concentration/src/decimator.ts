import type { ConcentrationSettings, SampleQuality } from '@sunkeel/contracts';
import { bridgedMean } from './bridging.js';
import type { ReportingTimes } from './reporting-times.js';
import { type PowerSeries, spikeFrames, type SpikeScreen } from './spikes.js';

/** The PMU or meter behind a line. */
export interface Source {
  /** Null until its rate is known. */
  readonly times: ReportingTimes | null;
  /** How long one reading stands for. */
  readonly holdMs: number;
  /** Its later frames show that no frame from before this time is still to come. */
  readonly settledMs: number;
  /** The wait for frames from before this time has ended. */
  readonly expiredMs: number;
}

export interface LineMean {
  quality: SampleQuality;
  pKw: number;
  qKvar: number;
}

/** What became of a period's frames. */
export type CountFrames = (expected: number, arrived: number, spikes: number) => void;

interface Period extends PowerSeries {
  times: ReportingTimes;
  firstSlot: number;
  seen: Uint8Array;
  arrived: number;
}

const MISSING: LineMean = { quality: 'missing', pKw: NaN, qKvar: NaN };

/** Gathers one line's frames, in any order, and averages them over each numbered period of T_r. */
export class Decimator {
  private readonly open = new Map<number, Period>();
  /** The last period that was closed. Its arrays are reused, to spare the garbage collector. */
  private spare: Period | undefined;
  private held = { untilMs: -Infinity, pKw: NaN, qKvar: NaN };

  constructor(
    readonly source: Source,
    private readonly periodMs: number,
    private readonly settings: ConcentrationSettings,
    private readonly spikes: SpikeScreen,
    private readonly countFrames: CountFrames,
  ) {}

  /** The first period that holds a frame. */
  get earliest(): number {
    return Math.min(...this.open.keys());
  }

  /** NaN is a frame that came and was refused. False when the slot is taken. */
  put(index: number, times: ReportingTimes, slot: number, pKw: number, qKvar: number): boolean {
    let period = this.open.get(index);
    // Frames at two rates cannot share a period, so a change of rate drops the older ones.
    if (period?.times !== times) this.open.set(index, (period = this.emptyPeriod(index, times)));
    const n = slot - period.firstSlot;
    if (period.seen[n]) return false;
    period.seen[n] = 1;
    period.pKw[n] = pKw;
    period.qKvar[n] = qKvar;
    period.arrived++;
    return true;
  }

  ready(index: number, nowMs: number): boolean {
    const endMs = (index + 1) * this.periodMs;
    const { times, settledMs, expiredMs } = this.source;
    if (endMs <= expiredMs) return true;
    const period = this.open.get(index);
    if (period === undefined) {
      // A slow source is held between its frames, but never into the future.
      const nothingDue = times !== null && this.slotsIn(index, times) === 0;
      return endMs <= nowMs && (endMs <= settledMs || nothingDue);
    }
    if (period.arrived < period.seen.length && settledMs < endMs) return false;
    const frames = spikeFrames(period.times);
    if (!this.spikes.endsOnJump(period, frames)) return true;
    const next = this.open.get(index + 1);
    const nextKnown = next !== undefined && next.seen.subarray(0, frames).every(Boolean);
    return nextKnown || settledMs >= endMs + frames * period.times.stepMs;
  }

  close(index: number): LineMean {
    const period = this.open.get(index);
    if (period === undefined) return this.closeEmpty(index);
    this.open.delete(index);
    this.spare = period;
    const { times, pKw, qKvar, firstSlot, arrived } = period;
    const spikes = this.spikes.remove(period, this.open.get(index + 1), spikeFrames(times));
    this.countFrames(pKw.length, arrived, spikes);

    const last = pKw.length - 1;
    const untilMs = times.timeOf(firstSlot + last) + this.source.holdMs;
    this.held = { untilMs, pKw: pKw[last], qKvar: qKvar[last] };
    const { mean, known, longestGap } = bridgedMean(pKw);
    const { minFrameShare, bridgeSeconds } = this.settings;
    if (known < minFrameShare * pKw.length || times.timeOf(longestGap) > bridgeSeconds * 1000) {
      this.spikes.forget();
      return MISSING;
    }
    const quality = known === pKw.length ? 'good' : 'bridged';
    return { quality, pKw: mean, qKvar: bridgedMean(qKvar).mean };
  }

  private closeEmpty(index: number): LineMean {
    const { times } = this.source;
    const { untilMs, pKw, qKvar } = this.held;
    if (times !== null) this.countFrames(this.slotsIn(index, times), 0, 0);
    this.spikes.forget();
    // Rounded, because a step such as 1/30 s is not exact.
    const holds = index * this.periodMs < Math.round(untilMs) && !Number.isNaN(pKw);
    return holds ? { quality: 'bridged', pKw, qKvar } : MISSING;
  }

  private firstSlotOf(index: number, times: ReportingTimes): number {
    return Math.ceil(times.slotAt(index * this.periodMs));
  }

  private slotsIn(index: number, times: ReportingTimes): number {
    return this.firstSlotOf(index + 1, times) - this.firstSlotOf(index, times);
  }

  private emptyPeriod(index: number, times: ReportingTimes): Period {
    const slots = this.slotsIn(index, times);
    const period =
      this.spare?.seen.length === slots
        ? this.spare
        : {
            times,
            firstSlot: 0,
            arrived: 0,
            pKw: new Float64Array(slots),
            qKvar: new Float64Array(slots),
            seen: new Uint8Array(slots),
          };
    this.spare = undefined;
    period.times = times;
    period.firstSlot = this.firstSlotOf(index, times);
    period.arrived = 0;
    period.pKw.fill(NaN);
    period.qKvar.fill(NaN);
    period.seen.fill(0);
    return period;
  }
}
