import {
  type FeederConfig,
  rampLimitKw,
  rampRatingOf,
  TELEMETRY_HOLD_MS,
  toMs,
  type ZoneConfig,
  type ZoneSample,
} from '@sunkeel/contracts';

const MINUTE_MS = 60_000;
/** For this long without telemetry, the zone's load is taken to stay as it was. */
const STEADY_LOAD_MS = 10_000;
/** After this long without telemetry, the PMU alone no longer speaks for a DER. */
const WITNESS_MS = 300_000;
const LOAD_SAMPLES = 5;
/** In ramp limits: how far load may have moved over a short gap in telemetry, and over a minute. */
const MARGINS = { gap: 0.1, minute: 0.25 };
/** In ramp limits: how far the PMU must differ from telemetry to dispute it. */
const DISPUTE = 0.5;

/** How far a zone's output has moved since a minute earlier. */
export interface Ramp {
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
  /** The PMU saw a far larger ramp than telemetry did, and it did not look like load. */
  disputed: boolean;
}

interface Point {
  sample: ZoneSample;
  measured: boolean;
  /** Measured, or bridged by the PMU. */
  outputKw: number | null;
}

interface RampSettings {
  periodMs: number;
  limitKw: number;
  /** The share of the DER's output that reaches the PMU. */
  efficiency: number;
  /** A change with more kvar per kW than this is load. */
  reactiveRatio: number;
}

/** Holds each of a zone's samples against the one a minute earlier. Give them in order. */
export class RampMeter {
  /** Whether the latest sample's telemetry was measured in its own period. */
  measured = false;
  private readonly lastMinute: (Point | undefined)[] = [];
  readonly settings: RampSettings;
  private readonly lag: number;
  /** Zone power plus output, in the latest samples that had both. */
  private readonly loadsKw: number[] = [];
  private lastMeasured: ZoneSample | null = null;
  /** The first sample with the present readings, if the one before it had others. */
  private changed: ZoneSample | null = null;
  private previous: ZoneSample | null = null;

  constructor({ detection }: FeederConfig, zone: ZoneConfig) {
    const rating = rampRatingOf(zone);
    const periodMs = toMs(detection.reportingSeconds);
    const [{ reactiveRatio }, { efficiency }] = [detection, rating];
    this.settings = { periodMs, limitKw: rampLimitKw(rating), efficiency, reactiveRatio };
    this.lag = Math.round(MINUTE_MS / periodMs);
  }

  /** Null when nothing is known of one of the two times. */
  measure(sample: ZoneSample): Ramp | null {
    const { periodMs, limitKw } = this.settings;
    const now = this.pointOf(sample);
    const slot = Math.round(sample.timeMs / periodMs) % this.lag;
    const then = this.lastMinute[slot];
    this.lastMinute[slot] = now;
    if (then?.sample.timeMs !== sample.timeMs - this.lag * periodMs) return null;

    const pmuKw = this.pmuRampKw(then.sample, sample);
    if (now.outputKw === null || then.outputKw === null) {
      if (pmuKw === null) return null;
      const source = this.silenceMs(sample) <= WITNESS_MS ? 'bridged' : 'zone';
      const isLoad = this.looksLikeLoad(then.sample, sample, Math.max(Math.abs(pmuKw), limitKw));
      const doubtKw = source === 'zone' || isLoad ? Infinity : MARGINS.minute * limitKw;
      return { outputKw: pmuKw, pvKw: null, source, doubtKw, disputed: false };
    }
    const outputKw = now.outputKw - then.outputKw;
    if (!now.measured || !then.measured) {
      const doubtKw = MARGINS.gap * limitKw;
      return { outputKw, pvKw: null, source: 'bridged', doubtKw, disputed: false };
    }
    const disputed =
      pmuKw !== null &&
      Math.abs(pmuKw) > Math.max(limitKw, Math.abs(outputKw) + DISPUTE * limitKw) &&
      !this.looksLikeLoad(then.sample, sample, pmuKw - outputKw);
    const pvKw = sample.pvKw! - then.sample.pvKw!;
    return { outputKw, pvKw, source: 'telemetry', doubtKw: 0, disputed };
  }

  private pointOf(sample: ZoneSample): Point {
    const { pKw, pvKw, batteryKw } = sample;
    const { loadsKw } = this;
    const { efficiency, limitKw } = this.settings;
    const repeated = this.isRepeated(sample);
    this.measured = pvKw !== null && batteryKw !== null && sample.derStatus !== 'held' && !repeated;
    if (this.silenceMs(sample) > STEADY_LOAD_MS + this.settings.periodMs) loadsKw.length = 0;
    if (this.measured) {
      const outputKw = pvKw! + batteryKw!;
      this.lastMeasured = sample;
      if (pKw !== null && loadsKw.push(pKw + efficiency * outputKw) > LOAD_SAMPLES) loadsKw.shift();
      return { sample, measured: true, outputKw };
    }
    if (pKw === null || loadsKw.length === 0) return { sample, measured: false, outputKw: null };
    const loadKw = loadsKw.toSorted((a, b) => a - b)[loadsKw.length >> 1];
    const movedKw = Math.abs(this.pmuRampKw(this.lastMeasured!, sample) ?? 0);
    const isLoad = this.looksLikeLoad(
      this.lastMeasured!,
      sample,
      Math.max(movedKw, MARGINS.gap * limitKw),
    );
    return { sample, measured: false, outputKw: isLoad ? null : (loadKw - pKw) / efficiency };
  }

  private silenceMs({ timeMs }: ZoneSample): number {
    return timeMs - (this.lastMeasured?.timeMs ?? -Infinity);
  }

  /**
   * Readings that were changing stand still, while the PMU moves on. Version 0.1 did not mark held
   * telemetry, and an inverter can repeat itself to a gateway that is on time.
   */
  private isRepeated(sample: ZoneSample): boolean {
    const { previous, changed } = this;
    this.previous = sample;
    if (previous?.pvKw !== sample.pvKw || previous.batteryKw !== sample.batteryKw) {
      this.changed = previous && sample;
      return false;
    }
    if (!changed || !sample.pvKw || sample.timeMs - changed.timeMs > TELEMETRY_HOLD_MS)
      return false;
    const movedKw = this.pmuRampKw(changed, sample) ?? 0;
    return (
      Math.abs(movedKw) > MARGINS.gap * this.settings.limitKw &&
      !this.looksLikeLoad(changed, sample, movedKw)
    );
  }

  /** Zone power is positive into the zone, so it falls as the output rises. */
  private pmuRampKw(then: ZoneSample, now: ZoneSample): number | null {
    if (then.pKw === null || now.pKw === null) return null;
    return (then.pKw - now.pKw) / this.settings.efficiency;
  }

  private looksLikeLoad(then: ZoneSample, now: ZoneSample, changeKw: number): boolean {
    if (then.qKvar === null || now.qKvar === null) return false;
    return Math.abs(now.qKvar - then.qKvar) > this.settings.reactiveRatio * Math.abs(changeKw);
  }
}

/**
 * The ramp of a feeder's sum. A zone that has long had no telemetry counts as its PMU sees it, as
 * it does for the dispatcher. Null unless every zone is known.
 */
export function sumOfRamps(ramps: readonly (Ramp | null)[]): Ramp | null {
  const sum: Ramp = { outputKw: 0, pvKw: 0, source: 'telemetry', doubtKw: 0, disputed: false };
  for (const ramp of ramps) {
    if (ramp === null) return null;
    sum.outputKw += ramp.outputKw;
    sum.pvKw! += ramp.pvKw ?? ramp.outputKw;
    if (ramp.source !== 'bridged') continue;
    sum.source = 'bridged';
    sum.doubtKw += ramp.doubtKw;
  }
  return sum.source === 'bridged' ? { ...sum, pvKw: null } : sum;
}
