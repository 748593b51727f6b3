import type { Source } from './decimator.js';
import { ReportingTimes } from './reporting-times.js';
import type { ArrivalDeadline } from './arrival-deadline.js';
import type { LineInput, Placement, ZoneSum } from './zone-sum.js';

/** A meter's clock is not a PMU's: a reading this share of a step early counts for the next slot. */
const EARLY_SHARE = 0.1;

/** A meter that publishes a whole zone's power. */
export class MeterInput implements Source {
  readonly times: ReportingTimes;
  readonly settledMs = -Infinity;
  /** In listening time. */
  usedAtMs = -Infinity;
  private readonly input: LineInput;

  /** `holdMs` is the time between its readings. */
  constructor(
    readonly holdMs: number,
    private readonly zone: ZoneSum,
    private readonly deadline: ArrivalDeadline,
  ) {
    this.times = new ReportingTimes(1, Math.min(holdMs, zone.periodMs));
    this.input = zone.addLine(this, () => {});
  }

  /** It gets no extra time while it is sending, because only the deadline ends a gap in its readings. */
  get expiredMs(): number {
    return this.deadline.expiredMs(-Infinity);
  }

  take(timeMs: number, pKw: number, qKvar: number): Placement | 'badClock' {
    const nowMs = this.deadline.clock.now();
    if (!this.deadline.admits(timeMs, nowMs)) return 'badClock';
    const slot = Math.floor(this.times.slotAt(timeMs) + EARLY_SHARE);
    const placement = this.input(this.times, slot, pKw, qKvar);
    if (placement === 'taken') this.usedAtMs = this.deadline.listenedMs;
    this.zone.advance(nowMs);
    return placement;
  }
}
