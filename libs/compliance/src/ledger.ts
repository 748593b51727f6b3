import {
  type FeederConfig,
  hasBattery,
  hasDer,
  type Mode,
  toMs,
  type ViolationCause,
  type ZoneSample,
} from '@sunkeel/contracts';
import type { FeederSample } from './by-time.js';
import { causeOf, likeliest } from './causes.js';
import { RampMeter } from './ramp-meter.js';
import type { Verdict } from './rule-meter.js';
import { nearestMinuteRule, sumSubject, trailOf, zoneSubject } from './subjects.js';
import { emptyTally, type Tally, tallyEnergy, tallyMode, tallyRamp } from './tally.js';
import type { ViolationTracker } from './violations.js';
import type { ZoneTrail } from './zone-trail.js';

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
  private readonly zones: { trail: ZoneTrail; recent: Moment[] }[];
  /** Each DER, and the sum where it has a limit. `zones` are positions in the feeder. */
  private readonly judged: { zone: string | null; zones: number[]; meters: RampMeter[] }[];

  constructor(
    private readonly feeder: FeederConfig,
    private readonly violations?: ViolationTracker,
  ) {
    this.periodMs = toMs(feeder.detection.reportingSeconds);
    this.zones = feeder.zones.map((zone) => ({ trail: trailOf(feeder, zone), recent: [] }));
    const trails = this.zones.map(({ trail }) => trail);
    const sum = feeder.limitAt === 'feeder' ? [null] : [];
    this.judged = [...feeder.zones.filter(hasDer), ...sum].map((zone) => {
      const zones = zone ? [feeder.zones.indexOf(zone)] : [...feeder.zones.keys()];
      const subject = zone ? zoneSubject(feeder, trails[zones[0]]) : sumSubject(feeder, trails);
      const rule = nearestMinuteRule(feeder, zone);
      const meters = [new RampMeter(rule, subject), new RampMeter(rule, subject, 'pvKw')];
      return { zone: zone?.id ?? null, zones, meters };
    });
  }

  /** Both lists are by zone. Samples that do not `count` only give later ones their past. */
  take(timeMs: number, samples: FeederSample, modes: readonly Mode[], count: boolean): void {
    for (const [n, { trail }] of this.zones.entries()) {
      const sample = samples[n];
      trail.add(sample);
      if (sample) this.takeZone(n, sample, modes[n], count);
    }
    if (count) this.violations?.advance(timeMs);
    for (const { zone, zones, meters } of this.judged) {
      const [verdict, bare] = meters.map((meter) => meter.measure(timeMs));
      if (!count || !verdict) continue;
      tallyRamp(this.tallyOf(zone), verdict, bare, this.periodMs / 1000);
      const holds = zone === null || this.feeder.limitAt !== 'feeder';
      if (holds && verdict.broken) this.noteExcess(zone, zones, timeMs, verdict);
    }
  }

  /** The figures since the last call. */
  takeTallies(): Map<string | null, Tally> {
    const { tallies } = this;
    this.tallies = new Map();
    return tallies;
  }

  private takeZone(n: number, sample: ZoneSample, mode: Mode, count: boolean): void {
    const zone = this.feeder.zones[n];
    const { trail, recent } = this.zones[n];
    const before = recent.at(-1)?.sample;
    recent.push({ sample, mode, measured: trail.now!.measured });
    while (sample.timeMs - recent[0].sample.timeMs > CAUSE_MS) recent.shift();
    if (!count || !hasDer(zone)) return;

    const [tally, seconds] = [this.tallyOf(zone.id), this.periodMs / 1000];
    const socBefore = before?.timeMs === sample.timeMs - this.periodMs ? before.soc : null;
    const storedKwh =
      sample.soc === null || socBefore === null
        ? null
        : (sample.soc - socBefore) * zone.der.batteryKwh;
    tallyEnergy(tally, sample, storedKwh, seconds);
    if (hasBattery(zone)) tallyMode(tally, sample.derStatus === 'stopped' ? 'stop' : mode, seconds);
  }

  /** `zones` are the positions of those whose batteries could have prevented it. */
  private noteExcess(
    zone: string | null,
    zones: number[],
    timeMs: number,
    { amountKw, limitKw }: Verdict,
  ): void {
    if (!this.violations) return;
    const causes = zones.flatMap((n) => this.causeIn(n, amountKw < 0) ?? []);
    // A battery in shadow explains nothing while others are at work.
    const atWork = causes.filter((cause) => cause !== 'shadow');
    const cause = causes.length === 0 ? 'power' : likeliest(atWork.length > 0 ? atWork : causes);
    const { periodMs } = this;
    this.violations.add(zone, { timeMs, periodMs, rampKw: amountKw, limitKw, cause });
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
