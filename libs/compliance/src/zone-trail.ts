import {
  type FeederConfig,
  rampLimitKw,
  rampRatingOf,
  TELEMETRY_HOLD_MS,
  toMs,
  type ZoneConfig,
  type ZoneSample,
} from '@sunkeel/contracts';

/** For this long without telemetry, the zone's load is taken to stay as it was. */
const STEADY_LOAD_MS = 10_000;
/** After this long without telemetry, or over a longer time, the PMU cannot speak for a DER. */
export const WITNESS_MS = 300_000;
const LOAD_SAMPLES = 5;
/** How far load may have moved over a short gap in telemetry, and over a long one, in ramp limits. */
const MARGINS = { short: 0.1, long: 0.25 };
/** How far the PMU must differ from telemetry to dispute it, in ramp limits. */
const DISPUTE = 0.5;

/** What is known of a zone's output in one period. */
export interface Point {
  sample: ZoneSample;
  /** Whether the sample's telemetry was measured in its own period. */
  measured: boolean;
  /** The output as it was measured, or bridged by the PMU over a short gap. */
  outputKw: number | null;
  /** `outputKw`, or else what the PMU makes of it if the load has stayed as it was last known. */
  levelKw: number | null;
}

/** How far a zone's output has moved between two periods. */
export interface Move {
  outputKw: number;
  /** The same without the battery. Null when it is unknown. */
  pvKw: number | null;
  /**
   * `telemetry` was measured at both times. `bridged`: the PMU stood in for it at one or both.
   * `zone`: the change of the zone's power, load included, where no telemetry has come for long.
   */
  source: 'telemetry' | 'bridged' | 'zone';
  /** How much of `outputKw` may be load. Infinite where the PMU cannot speak for the DER. */
  doubtKw: number;
  /** The PMU saw a far larger move than telemetry did, and it did not look like load. */
  disputed: boolean;
}

/** A zone's recent output, from its telemetry and its PMU together. Give it samples in order. */
export class ZoneTrail {
  /** Null when the zone has no sample of the latest time. */
  now: Point | null = null;
  private readonly points: (Point | undefined)[] = [];
  private readonly capacity: number;
  private readonly periodMs: number;
  private readonly limitKw: number;
  /** The share of the DER's output that reaches the PMU. */
  private readonly efficiency: number;
  /** A change with more kvar per kW than this is load. */
  private readonly reactiveRatio: number;
  /** Zone power plus output, in the latest samples that had both. */
  private readonly loadsKw: number[] = [];
  private lastLoadKw = 0;
  private lastMeasured: ZoneSample | null = null;
  /** The first sample with the present readings, if the one before it had others. */
  private changed: ZoneSample | null = null;
  private previous: ZoneSample | null = null;

  constructor(
    { detection }: FeederConfig,
    readonly zone: ZoneConfig,
    keptSeconds: number,
  ) {
    const rating = rampRatingOf(zone);
    this.periodMs = toMs(detection.reportingSeconds);
    this.capacity = Math.ceil(keptSeconds / detection.reportingSeconds) + 1;
    this.limitKw = rampLimitKw(rating);
    this.efficiency = rating.efficiency;
    this.reactiveRatio = detection.reactiveRatio;
  }

  add(sample: ZoneSample | undefined): void {
    this.now = sample ? this.pointOf(sample) : null;
    if (this.now) this.points[this.slotOf(this.now.sample.timeMs)] = this.now;
  }

  /** The point that many periods before `now`, or the oldest that is kept. */
  before(steps: number): Point | null {
    if (!this.now) return null;
    const timeMs = this.now.sample.timeMs - Math.min(steps, this.capacity - 1) * this.periodMs;
    const point = this.points[this.slotOf(timeMs)];
    return point?.sample.timeMs === timeMs ? point : null;
  }

  /**
   * The move from an earlier point to `now`. Null when nothing is known of one of them. The
   * margins for load follow the zone's ramp limit, or `allowedKw` where that is larger.
   */
  moveSince(then: Point, allowedKw: number): Move | null {
    const now = this.now!;
    const [earlier, sample] = [then.sample, now.sample];
    const limitKw = Math.max(this.limitKw, allowedKw);
    const pmuKw = this.pmuMoveKw(earlier, sample);
    const near = sample.timeMs - earlier.timeMs <= WITNESS_MS;
    if (now.outputKw === null || then.outputKw === null) {
      if (pmuKw === null) return null;
      const source = this.silenceMs(sample) <= WITNESS_MS ? 'bridged' : 'zone';
      const isLoad = this.looksLikeLoad(earlier, sample, Math.max(Math.abs(pmuKw), limitKw));
      const doubtKw = source === 'zone' || isLoad || !near ? Infinity : MARGINS.long * limitKw;
      return { outputKw: pmuKw, pvKw: null, source, doubtKw, disputed: false };
    }
    const outputKw = now.outputKw - then.outputKw;
    if (!now.measured || !then.measured) {
      const doubtKw = MARGINS.short * limitKw;
      return { outputKw, pvKw: null, source: 'bridged', doubtKw, disputed: false };
    }
    const disputed =
      near &&
      pmuKw !== null &&
      Math.abs(pmuKw) > Math.max(limitKw, Math.abs(outputKw) + DISPUTE * limitKw) &&
      !this.looksLikeLoad(earlier, sample, pmuKw - outputKw);
    const pvKw = sample.pvKw! - earlier.pvKw!;
    return { outputKw, pvKw, source: 'telemetry', doubtKw: 0, disputed };
  }

  /** What the sun offers, by the last telemetry. Null once that is too old. */
  availableKw(): number | null {
    const { now, lastMeasured } = this;
    if (!now || this.silenceMs(now.sample) > WITNESS_MS) return null;
    return lastMeasured!.pvKw! + (lastMeasured!.curtailedKw ?? 0);
  }

  private slotOf(timeMs: number): number {
    return Math.round(timeMs / this.periodMs) % this.capacity;
  }

  private pointOf(sample: ZoneSample): Point {
    const { pKw, pvKw, batteryKw } = sample;
    const { loadsKw, efficiency } = this;
    const repeated = this.isRepeated(sample);
    if (this.silenceMs(sample) > STEADY_LOAD_MS + this.periodMs) loadsKw.length = 0;
    if (pvKw !== null && batteryKw !== null && sample.derStatus !== 'held' && !repeated) {
      const outputKw = pvKw + batteryKw;
      this.lastMeasured = sample;
      if (pKw !== null) {
        this.lastLoadKw = pKw + efficiency * outputKw;
        if (loadsKw.push(this.lastLoadKw) > LOAD_SAMPLES) loadsKw.shift();
      }
      return { sample, measured: true, outputKw, levelKw: outputKw };
    }
    const outputKw = this.bridgedKw(sample);
    const levelKw = outputKw ?? (pKw === null ? null : (this.lastLoadKw - pKw) / efficiency);
    return { sample, measured: false, outputKw, levelKw };
  }

  private bridgedKw(sample: ZoneSample): number | null {
    const { loadsKw } = this;
    if (sample.pKw === null || loadsKw.length === 0) return null;
    const loadKw = loadsKw.toSorted((a, b) => a - b)[loadsKw.length >> 1];
    const movedKw = Math.abs(this.pmuMoveKw(this.lastMeasured!, sample) ?? 0);
    const leastKw = MARGINS.short * this.limitKw;
    const isLoad = this.looksLikeLoad(this.lastMeasured!, sample, Math.max(movedKw, leastKw));
    return isLoad ? null : (loadKw - sample.pKw) / this.efficiency;
  }

  private silenceMs({ timeMs }: ZoneSample): number {
    return timeMs - (this.lastMeasured?.timeMs ?? -Infinity);
  }

  /**
   * Readings that were changing stand still, while the PMU moves on. Version 0.1 did not mark held
   * telemetry, and an inverter can repeat itself to a gateway that is on time.
   */
  private isRepeated(sample: ZoneSample): boolean {
    // A PV limit holds readings still, and the PMU also moves with the load behind a meter.
    if (sample.exportKw !== undefined || sample.pvLimitKw !== undefined) return false;
    const { previous, changed } = this;
    this.previous = sample;
    if (previous?.pvKw !== sample.pvKw || previous.batteryKw !== sample.batteryKw) {
      this.changed = previous && sample;
      return false;
    }
    if (!changed || !sample.pvKw || sample.timeMs - changed.timeMs > TELEMETRY_HOLD_MS)
      return false;
    const movedKw = this.pmuMoveKw(changed, sample) ?? 0;
    return (
      Math.abs(movedKw) > MARGINS.short * this.limitKw &&
      !this.looksLikeLoad(changed, sample, movedKw)
    );
  }

  /** Zone power is positive into the zone, so it falls as the output rises. */
  private pmuMoveKw(then: ZoneSample, now: ZoneSample): number | null {
    if (then.pKw === null || now.pKw === null) return null;
    return (then.pKw - now.pKw) / this.efficiency;
  }

  private looksLikeLoad(then: ZoneSample, now: ZoneSample, changeKw: number): boolean {
    if (then.qKvar === null || now.qKvar === null) return false;
    return Math.abs(now.qKvar - then.qKvar) > this.reactiveRatio * Math.abs(changeKw);
  }
}
