import { clamp } from '@sunkeel/contracts';
import {
  kindOf,
  LONGEST_SPAN_SECONDS,
  type Rule,
  type RuleMemory,
  type UpAndDown,
} from '@sunkeel/rules';
import type { Band, Constraint } from './band.js';
import { LEAST_MARGIN, Margin, type Outlook } from './margin.js';

/** A rule's allowance may be used in this many seconds, and no faster. */
const FASTEST_SECONDS = 6;
/**
 * When a late battery and not PV makes the move, it takes this long. A battery that is later than
 * configured misses each plan by one second of the move, and a fast one would widen its own margin.
 */
const OWN_MOVE_SECONDS = 24;
/** To keep a rule against an earlier miss, the output may turn back by this share of the allowance. */
const MENDING_SHARE = 0.4;
/** An output that slow readings make rough is not turned back for this share of the margin. */
const ROUGH_SLACK = 0.46;

export interface GuardSettings {
  ratingKw: number;
  cycleSeconds: number;
  /** From a plan to the cycle in which it acts. */
  delayCycles: number;
}

/** One direction of a rule, in the units that a cycle needs. */
class Side {
  /** How far the output may move in a cycle: with PV, and by the battery alone. */
  readonly stepKw: number;
  readonly ownStepKw: number;
  /** The part of the allowance that plans may use in this cycle. */
  roomKw = Infinity;

  constructor(
    readonly allowanceKw: number,
    readonly perMinuteKw: number,
    private readonly margin: Margin,
    { cycleSeconds, delayCycles }: GuardSettings,
  ) {
    const stepIn = (seconds: number): number =>
      cycleSeconds * Math.max(margin.calmKw(allowanceKw) / seconds, perMinuteKw / 60);
    this.stepKw = stepIn(FASTEST_SECONDS);
    this.ownStepKw = delayCycles === 0 ? this.stepKw : stepIn(OWN_MOVE_SECONDS);
  }

  /** How long a ramp takes to earn a whole allowance. It is 0 for a free direction. */
  get seconds(): number {
    return this.allowanceKw < Infinity ? (60 * this.allowanceKw) / this.perMinuteKw : 0;
  }

  get slackKw(): number {
    return ROUGH_SLACK * (this.margin.calmKw(this.allowanceKw) - this.roomKw);
  }

  updateRoom(scale: number, outlook: Outlook): void {
    const neededKw = (outlook.neededKwPerMinute * this.seconds) / 60;
    this.roomKw = this.margin.roomKw(this.allowanceKw, scale, outlook, neededKw);
  }

  /** `pvChangeKw` is how far PV moves in this direction, and NaN if that is unknown. */
  stepWith(pvChangeKw: number): number {
    if (Number.isNaN(pvChangeKw)) return this.stepKw;
    return clamp(this.ownStepKw + pvChangeKw, this.ownStepKw, this.stepKw);
  }
}

/**
 * Keeps one ramp rule. Unlike a constant slew rate, it lets a move that fits the rule pass within
 * seconds, so that the battery carries only the excess.
 */
export class RuleGuard implements Constraint {
  readonly limitedBy = 'ramp';
  readonly rule: string;
  /** How many of the past outputs matter to the rule. */
  readonly memoryCycles: number;
  planned: RuleMemory;
  measured: RuleMemory;
  private readonly up: Side;
  private readonly down: Side;
  private holdCycles = 0;

  constructor(
    readonly terms: Rule,
    private readonly margin: Margin,
    private readonly settings: GuardSettings,
  ) {
    const kind = kindOf(terms);
    const allowance = kind.allowance(terms);
    const perMinute = kind.perMinute(terms, settings.ratingKw);
    this.rule = terms.id;
    this.up = new Side(allowance.upKw, perMinute.upKw, margin, settings);
    this.down = new Side(allowance.downKw, perMinute.downKw, margin, settings);
    const seconds = Math.min(Math.max(this.up.seconds, this.down.seconds), LONGEST_SPAN_SECONDS);
    this.memoryCycles = Math.max(Math.round(seconds / settings.cycleSeconds), 1);
    [this.planned, this.measured] = this.newMemories();
  }

  get allowance(): UpAndDown {
    return { upKw: this.up.allowanceKw, downKw: this.down.allowanceKw };
  }

  plan(outputKw: number): void {
    this.planned.add(outputKw);
    this.holdCycles--;
  }

  /** Whether this output would break the rule against the plans before it. */
  isBrokenBy(outputKw: number): boolean {
    const { planned, up, down } = this;
    return (
      outputKw > planned.riseFromKw(1) + up.allowanceKw ||
      outputKw < planned.fallFromKw(1) - down.allowanceKw
    );
  }

  /**
   * Remembers these outputs in place of all others. The last `unmeasured` of them are only plans.
   * Each is brought within reach of the last, since going back to it would be a new ramp.
   */
  remember(outputsKw: ArrayLike<number>, unmeasured: number): void {
    const { margin, up, down } = this;
    const latestKw = outputsKw[outputsKw.length - 1];
    const lowKw = latestKw - margin.calmKw(up.allowanceKw);
    const highKw = latestKw + margin.calmKw(down.allowanceKw);
    [this.planned, this.measured] = this.newMemories();
    for (let k = 0; k < outputsKw.length; k++) {
      const kw = clamp(outputsKw[k], lowKw, highKw);
      this.planned.add(kw);
      if (k < outputsKw.length - unmeasured) this.measured.add(kw);
    }
  }

  /** A battery that is already at work may have spent the allowance, so the output first holds. */
  holdIfSpent(batteryKw: number): void {
    const spent =
      Math.abs(batteryKw) > Math.min(this.up.allowanceKw, this.down.allowanceKw) / FASTEST_SECONDS;
    this.holdCycles = spent ? this.memoryCycles : 0;
  }

  /**
   * Narrows the band to what the measured outputs allow, this many cycles after the last of them.
   * They may turn the output back a little, since the rule is judged against them.
   */
  keepToMeasured(
    band: Band,
    cyclesAhead: number,
    latestKw: number,
    outlook: Outlook,
    rough: boolean,
  ): void {
    const { measured, up, down } = this;
    const lenient = this.terms.passPercent !== undefined;
    up.updateRoom(Margin.scale(1 - outlook.pvShare, lenient), outlook);
    down.updateRoom(Margin.scale(outlook.pvShare, lenient), outlook);
    let lowKw = measured.fallFromKw(cyclesAhead) - down.roomKw;
    let highKw = measured.riseFromKw(cyclesAhead) + up.roomKw;
    if (rough && lowKw > latestKw) lowKw = Math.max(lowKw - down.slackKw, latestKw);
    if (rough && highKw < latestKw) highKw = Math.min(highKw + up.slackKw, latestKw);
    if (lowKw > highKw) lowKw = highKw = (lowKw + highKw) / 2;
    lowKw = Math.min(lowKw, latestKw + MENDING_SHARE * down.allowanceKw);
    highKw = Math.max(highKw, latestKw - MENDING_SHARE * up.allowanceKw);
    band.narrow(lowKw, highKw, this);
  }

  /** Narrows the band by the plans so far. They may halt the output, but do not turn it back. */
  keepToPlans(band: Band, latestKw: number, pvChangeKw: number): void {
    if (this.holdCycles > 0) {
      const { up, down } = this;
      band.narrow(
        down.seconds > 0 ? latestKw : -Infinity,
        up.seconds > 0 ? latestKw : Infinity,
        this,
      );
      return;
    }
    const { planned, up, down } = this;
    const lowKw = Math.max(
      planned.fallFromKw(1) - down.roomKw,
      latestKw - down.stepWith(-pvChangeKw),
    );
    const highKw = Math.min(planned.riseFromKw(1) + up.roomKw, latestKw + up.stepWith(pvChangeKw));
    band.narrow(Math.min(lowKw, latestKw), Math.max(highKw, latestKw), this);
  }

  /**
   * The highest output for a limit on the PV to let through, this many cycles after the last
   * measured and the last planned one. A limit cannot be missed, so it needs hardly any margin.
   * `batteryPlanKw` is the output that a battery is to make. The limit then follows the plans too,
   * and does not pull the output far below that one.
   */
  ceilingKw(afterMeasured: number, afterPlanned: number, batteryPlanKw: number | null): number {
    const { allowanceKw } = this.up;
    const roomKw = allowanceKw * (1 - LEAST_MARGIN);
    const byMeasuredKw = this.measured.riseFromKw(afterMeasured) + roomKw;
    const byPlansKw = this.planned.riseFromKw(Math.min(afterPlanned, this.memoryCycles)) + roomKw;
    // A span that is shorter than the limit's delay starts at an output that is not measured yet.
    if (Number.isNaN(byMeasuredKw)) return byPlansKw;
    if (batteryPlanKw === null) return byMeasuredKw;
    return Math.min(
      Math.max(byMeasuredKw, batteryPlanKw - allowanceKw),
      Math.max(byPlansKw, batteryPlanKw),
    );
  }

  private newMemories(): [planned: RuleMemory, measured: RuleMemory] {
    const { terms, settings } = this;
    const { memory, steadyMemory = memory } = kindOf(terms);
    return [
      steadyMemory(terms, settings.ratingKw, settings.cycleSeconds),
      memory(terms, settings.ratingKw, settings.cycleSeconds),
    ];
  }
}
