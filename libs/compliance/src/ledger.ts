import {
  type FeederConfig,
  feederLimitKw,
  hasBattery,
  hasDer,
  type Mode,
  toMs,
  type ViolationCause,
  type ZoneSample,
} from '@sunkeel/contracts';
import type { FeederSample } from './by-time.js';
import { causeOf, likeliest } from './causes.js';
import { type Ramp, RampMeter, sumOfRamps } from './ramp-meter.js';
import { breaksLimit, emptyTally, type Tally, tallyEnergy, tallyMode, tallyRamp } from './tally.js';
import type { ViolationTracker } from './violations.js';

/** What bound a battery this shortly before a sample over the limit counts as its cause. */
const CAUSE_MS = 5000;

interface Moment {
  sample: ZoneSample;
  mode: Mode;
  measured: boolean;
}

/** Judges a feeder's samples, one time after another, and adds up the figures. */
export class Ledger {
  /** By zone. Null is the feeder's sum. */
  private tallies = new Map<string | null, Tally>();
  private readonly periodMs: number;
  private readonly zones: { meter: RampMeter; recent: Moment[] }[];

  constructor(
    private readonly feeder: FeederConfig,
    private readonly violations?: ViolationTracker,
  ) {
    this.periodMs = toMs(feeder.detection.reportingSeconds);
    this.zones = feeder.zones.map((zone) => ({ meter: new RampMeter(feeder, zone), recent: [] }));
  }

  /** Both lists are by zone. Samples that do not `count` only give later ones their past. */
  take(timeMs: number, samples: FeederSample, modes: readonly Mode[], count: boolean): void {
    const { feeder } = this;
    const ramps = this.zones.map((_, n) => {
      const sample = samples[n];
      return sample ? this.takeZone(n, sample, modes[n], count) : null;
    });
    if (!count) return;
    this.violations?.advance(timeMs);
    const onSum = feeder.limitAt === 'feeder';
    for (const [n, zone] of feeder.zones.entries()) {
      const ramp = ramps[n];
      if (!ramp || !hasDer(zone)) continue;
      const { limitKw } = this.zones[n].meter.settings;
      tallyRamp(this.tallyOf(zone.id), ramp, limitKw, this.periodMs / 1000);
      if (!onSum) this.noteExcess(zone.id, [n], timeMs, ramp, limitKw);
    }
    const sum = onSum ? sumOfRamps(ramps) : null;
    if (!sum) return;
    const limitKw = feederLimitKw(feeder);
    tallyRamp(this.tallyOf(null), sum, limitKw, this.periodMs / 1000);
    this.noteExcess(null, [...feeder.zones.keys()], timeMs, sum, limitKw);
  }

  /** The figures since the last call. */
  takeTallies(): Map<string | null, Tally> {
    const { tallies } = this;
    this.tallies = new Map();
    return tallies;
  }

  private takeZone(n: number, sample: ZoneSample, mode: Mode, count: boolean): Ramp | null {
    const zone = this.feeder.zones[n];
    const { meter, recent } = this.zones[n];
    const ramp = meter.measure(sample);
    const before = recent.at(-1)?.sample;
    recent.push({ sample, mode, measured: meter.measured });
    while (sample.timeMs - recent[0].sample.timeMs > CAUSE_MS) recent.shift();
    if (!count || !hasDer(zone)) return ramp;

    const [tally, seconds] = [this.tallyOf(zone.id), this.periodMs / 1000];
    const socBefore = before?.timeMs === sample.timeMs - this.periodMs ? before.soc : null;
    const storedKwh =
      sample.soc === null || socBefore === null
        ? null
        : (sample.soc - socBefore) * zone.der.batteryKwh;
    tallyEnergy(tally, sample, storedKwh, seconds);
    if (hasBattery(zone)) tallyMode(tally, sample.derStatus === 'stopped' ? 'stop' : mode, seconds);
    return ramp;
  }

  /** `zones` are the positions of those whose batteries could have prevented it. */
  private noteExcess(
    zone: string | null,
    zones: number[],
    timeMs: number,
    ramp: Ramp,
    limitKw: number,
  ): void {
    if (!this.violations || !breaksLimit(ramp, limitKw)) return;
    const causes = zones.flatMap((n) => this.causeIn(n, ramp.outputKw < 0) ?? []);
    // A battery in shadow explains nothing while others are at work.
    const atWork = causes.filter((cause) => cause !== 'shadow');
    const cause = causes.length === 0 ? 'power' : likeliest(atWork.length > 0 ? atWork : causes);
    const { periodMs } = this;
    this.violations.add(zone, { timeMs, periodMs, rampKw: ramp.outputKw, limitKw, cause });
  }

  private causeIn(n: number, falling: boolean): ViolationCause | null {
    const zone = this.feeder.zones[n];
    if (!hasBattery(zone)) return null;
    const { recent } = this.zones[n];
    const measured = recent.filter((moment) => moment.measured);
    // One late message does not make a gateway offline.
    const moments =
      measured.length > 0 && measured.length === recent.length - 1 ? measured : recent;
    return likeliest(
      moments.map(({ sample, ...state }) => causeOf(zone.der, sample, { ...state, falling })),
    );
  }

  private tallyOf(zone: string | null): Tally {
    let tally = this.tallies.get(zone);
    if (!tally) this.tallies.set(zone, (tally = emptyTally()));
    return tally;
  }
}
