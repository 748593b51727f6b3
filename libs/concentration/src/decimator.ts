import type { ConcentrationSettings, SampleQuality } from '@sunkeel/contracts';
import { bridgedMean } from './bridging.js';
import type { Grid } from './grid.js';
import { type PowerSeries, spikeFrames, type SpikeScreen } from './spikes.js';

/** The PMU or meter behind a line. */
export interface Source {
  /** Null until its rate is known. */
  readonly grid: Grid | null;
  /** How long one reading stands for. */
  readonly holdMs: number;
  /** By its own frames, nothing timed before this is still to come. */
  readonly settledMs: number;
  /** By our clock, nothing timed before this is waited for. */
  readonly expiredMs: number;
}

export interface LineMean {
  quality: SampleQuality;
  pKw: number;
  qKvar: number;
}

/** What became of a period's frames. */
export type Tally = (expected: number, arrived: number, spikes: number) => void;

interface Period extends PowerSeries {
  grid: Grid;
  firstSlot: number;
  seen: Uint8Array;
  arrived: number;
}

const MISSING: LineMean = { quality: 'missing', pKw: NaN, qKvar: NaN };

/** Gathers one line's frames, in any order, and averages them over each numbered period of T_r. */
export class Decimator {
  private readonly open = new Map<number, Period>();
  /** The last period that was closed. Arrays that live for a second are dear to collect. */
  private spare: Period | undefined;
  private held = { untilMs: -Infinity, pKw: NaN, qKvar: NaN };

  constructor(
    readonly source: Source,
    private readonly periodMs: number,
    private readonly settings: ConcentrationSettings,
    private readonly spikes: SpikeScreen,
    private readonly tally: Tally,
  ) {}

  /** The first period that holds a frame. */
  get earliest(): number {
    return Math.min(...this.open.keys());
  }

  /** NaN is a frame that came and was refused. False when the slot is taken. */
  put(index: number, grid: Grid, slot: number, pKw: number, qKvar: number): boolean {
    let period = this.open.get(index);
    // Frames at two rates cannot share a period, so a change of rate drops the older ones.
    if (period?.grid !== grid) this.open.set(index, (period = this.emptyPeriod(index, grid)));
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
    const { grid, settledMs, expiredMs } = this.source;
    if (endMs <= expiredMs) return true;
    const period = this.open.get(index);
    if (period === undefined) {
      // A slow source is held between its frames, but never into the future.
      const nothingDue = grid !== null && this.slotsIn(index, grid) === 0;
      return endMs <= nowMs && (endMs <= settledMs || nothingDue);
    }
    if (period.arrived < period.seen.length && settledMs < endMs) return false;
    const frames = spikeFrames(period.grid);
    if (!this.spikes.endsInDoubt(period, frames)) return true;
    const next = this.open.get(index + 1);
    const nextKnown = next !== undefined && next.seen.subarray(0, frames).every(Boolean);
    return nextKnown || settledMs >= endMs + frames * period.grid.stepMs;
  }

  close(index: number): LineMean {
    const period = this.open.get(index);
    if (period === undefined) return this.closeEmpty(index);
    this.open.delete(index);
    this.spare = period;
    const { grid, pKw, qKvar, firstSlot, arrived } = period;
    const spikes = this.spikes.remove(period, this.open.get(index + 1), spikeFrames(grid));
    this.tally(pKw.length, arrived, spikes);

    const last = pKw.length - 1;
    const untilMs = grid.timeOf(firstSlot + last) + this.source.holdMs;
    this.held = { untilMs, pKw: pKw[last], qKvar: qKvar[last] };
    const { mean, known, longestGap } = bridgedMean(pKw);
    const { minFrameShare, bridgeSeconds } = this.settings;
    if (known < minFrameShare * pKw.length || grid.timeOf(longestGap) > bridgeSeconds * 1000) {
      this.spikes.forget();
      return MISSING;
    }
    const quality = known === pKw.length ? 'good' : 'bridged';
    return { quality, pKw: mean, qKvar: bridgedMean(qKvar).mean };
  }

  private closeEmpty(index: number): LineMean {
    const { grid } = this.source;
    const { untilMs, pKw, qKvar } = this.held;
    if (grid !== null) this.tally(this.slotsIn(index, grid), 0, 0);
    this.spikes.forget();
    // Rounded, because a step such as 1/30 s is not exact.
    const holds = index * this.periodMs < Math.round(untilMs) && !Number.isNaN(pKw);
    return holds ? { quality: 'bridged', pKw, qKvar } : MISSING;
  }

  private firstSlotOf(index: number, grid: Grid): number {
    return Math.ceil(grid.slotAt(index * this.periodMs));
  }

  private slotsIn(index: number, grid: Grid): number {
    return this.firstSlotOf(index + 1, grid) - this.firstSlotOf(index, grid);
  }

  private emptyPeriod(index: number, grid: Grid): Period {
    const slots = this.slotsIn(index, grid);
    const period =
      this.spare?.seen.length === slots
        ? this.spare
        : {
            grid,
            firstSlot: 0,
            arrived: 0,
            pKw: new Float64Array(slots),
            qKvar: new Float64Array(slots),
            seen: new Uint8Array(slots),
          };
    this.spare = undefined;
    period.grid = grid;
    period.firstSlot = this.firstSlotOf(index, grid);
    period.arrived = 0;
    period.pKw.fill(NaN);
    period.qKvar.fill(NaN);
    period.seen.fill(0);
    return period;
  }
}
