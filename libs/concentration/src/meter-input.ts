import type { Source } from './decimator.js';
import { Grid } from './grid.js';
import type { Patience } from './patience.js';
import type { Inlet, Placement, ZoneSum } from './zone-sum.js';

/** A meter's clock is not a PMU's: a reading this share of a step early counts for the next slot. */
const EARLY_SHARE = 0.1;

/** A meter that publishes a whole zone's power. */
export class MeterInput implements Source {
  readonly grid: Grid;
  readonly settledMs = -Infinity;
  /** In listening time. */
  usedAtMs = -Infinity;
  private readonly inlet: Inlet;

  /** `holdMs` is the time between its readings. */
  constructor(
    readonly holdMs: number,
    private readonly zone: ZoneSum,
    private readonly patience: Patience,
  ) {
    this.grid = new Grid(1, Math.min(holdMs, zone.periodMs));
    this.inlet = zone.addLine(this, () => {});
  }

  /** Unlike a PMU it is not waited for while it catches up, since nothing else ends its gaps. */
  get expiredMs(): number {
    return this.patience.expiredMs(-Infinity);
  }

  take(timeMs: number, pKw: number, qKvar: number): Placement | 'badClock' {
    const nowMs = this.patience.clock.now();
    if (!this.patience.believes(timeMs, nowMs)) return 'badClock';
    const slot = Math.floor(this.grid.slotAt(timeMs) + EARLY_SHARE);
    const placement = this.inlet(this.grid, slot, pKw, qKvar);
    if (placement === 'taken') this.usedAtMs = this.patience.listenedMs;
    this.zone.advance(nowMs);
    return placement;
  }
}
