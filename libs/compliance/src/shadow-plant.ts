import {
  type DerConfig,
  type FeederConfig,
  feederLimitKw,
  hasBattery,
  pvRatingKw,
  toMs,
  TYPICAL_RESPONSE,
  withResponse,
  type ZoneSample,
} from '@sunkeel/contracts';
import { Battery, FIELD_PLANT } from '@sunkeel/feeder';
import {
  createSmoother,
  FeederSmoother,
  type OutputTarget,
  type Smoother,
  type ZoneView,
} from '@sunkeel/smoothing';
import type { FeederSample } from './by-time.js';

const SECOND_MS = 1000;
/** After a longer gap in the samples, smoothing starts afresh. */
const LONGEST_GAP_MS = 60_000;

/** One zone's simulated gateway and battery. */
class ShadowBattery {
  readonly der: ReturnType<typeof withResponse>;
  readonly battery: Battery;
  powerKw = 0;
  target: OutputTarget | null = null;
  private readonly smoother: Smoother;

  constructor({ policy }: FeederConfig, der: DerConfig, soc: number | undefined) {
    const { response } = withResponse(der, TYPICAL_RESPONSE);
    const battery = { ...response, delaySeconds: Math.round(response.delaySeconds) };
    this.der = { ...der, response: battery, cycleSeconds: 1 };
    this.smoother = createSmoother(policy, this.der);
    this.battery = new Battery(der, soc, { ...FIELD_PLANT, battery });
  }

  step(pvKw: number | null, windowSeconds: number): void {
    const { battery, target } = this;
    const batteryKw = this.der.response.delaySeconds > 0 ? battery.powerKw(0) : this.powerKw;
    const input = { pvKw, batteryKw, soc: battery.soc, windowSeconds, target };
    this.powerKw = battery.step(this.smoother.step(input).batteryKw);
  }
}

/**
 * What a feeder's batteries would do while they are in shadow: the gateways' own smoothing, on the
 * measured PV and the windows that the controller decided, with the battery model of the studies.
 */
export class ShadowPlant {
  /** By zone. Null unless it is in shadow. */
  private batteries: (ShadowBattery | null)[] = [];
  private dispatcher: FeederSmoother | null = null;
  private previous: FeederSample = [];
  private steppedThroughMs = -Infinity;

  constructor(private readonly feeder: FeederConfig) {}

  /**
   * Each list is by zone. Gives the samples as they would have been, and none for a zone that is
   * not simulated. A limit on the sum is simulated only while all its batteries are in shadow.
   */
  step(
    timeMs: number,
    samples: FeederSample,
    inShadow: readonly boolean[],
    windows: readonly number[],
  ): FeederSample {
    const { zones, limitAt, detection } = this.feeder;
    const onSum = limitAt === 'feeder';
    const all = zones.every((zone, n) => inShadow[n] || !hasBattery(zone));
    this.prepare(timeMs, onSum && !all ? [] : inShadow);
    if (!this.batteries.some(Boolean)) return [];

    const { previous } = this;
    const endMs = timeMs + toMs(detection.reportingSeconds);
    const seconds = Math.ceil((endMs - Math.max(this.steppedThroughMs, timeMs)) / SECOND_MS);
    const meansKw = this.batteries.map((each) => (seconds > 0 ? 0 : (each?.powerKw ?? 0)));
    for (let k = 1; k <= seconds; k++) {
      const pvsKw = zones.map((_, n) => between(previous[n], samples[n], k / seconds));
      for (const [n, battery] of this.batteries.entries()) {
        battery?.step(pvsKw[n], windows[n]);
        meansKw[n] += (battery?.powerKw ?? 0) / seconds;
      }
      if (onSum) this.dispatch(samples, pvsKw);
    }
    this.steppedThroughMs = Math.max(this.steppedThroughMs, timeMs) + seconds * SECOND_MS;
    this.previous = samples;

    return samples.map((sample, n) => {
      const simulated = this.batteries[n];
      if (!simulated) return onSum ? sample : undefined;
      if (!sample || sample.pvKw === null) return undefined;
      // The mean of what the battery was given to smooth.
      const pvKw = between(previous[n], sample, seconds > 0 ? (seconds + 1) / (2 * seconds) : 1);
      const batteryKw = meansKw[n];
      const pKw = sample.pKw && sample.pKw + (sample.batteryKw ?? 0) - batteryKw;
      return { ...sample, pKw, pvKw, batteryKw, soc: simulated.battery.soc };
    });
  }

  private prepare(timeMs: number, simulated: readonly boolean[]): void {
    const { feeder } = this;
    const afresh = timeMs - this.steppedThroughMs > LONGEST_GAP_MS;
    if (afresh) [this.dispatcher, this.previous] = [null, []];
    this.batteries = feeder.zones.map((zone, n) => {
      const before = this.batteries[n];
      if (!simulated[n] || !hasBattery(zone)) return null;
      if (before && !afresh) return before;
      this.dispatcher = null;
      return new ShadowBattery(feeder, zone.der, before?.battery.soc);
    });
  }

  private dispatch(samples: FeederSample, pvsKw: (number | null)[]): void {
    const { feeder, batteries } = this;
    this.dispatcher ??= new FeederSmoother(
      feeder.zones.map((zone, n) => ({ pvKw: pvRatingKw(zone), der: batteries[n]?.der })),
      feederLimitKw(feeder),
      1,
    );
    const views = pvsKw.map((pvKw, n): ZoneView => {
      const { powerKw = 0, battery, target } = batteries[n] ?? {};
      const state = { batteryKw: powerKw, soc: battery?.soc ?? null, following: Boolean(target) };
      return {
        telemetry: pvKw === null ? null : { pvKw, ...state },
        zoneKw: samples[n]?.pKw ?? null,
      };
    });
    for (const [n, target] of this.dispatcher.step(views).entries()) {
      if (batteries[n]) batteries[n].target = target;
    }
  }
}

/** PV at a share of the way from one sample to the next. */
function between(
  from: ZoneSample | undefined,
  to: ZoneSample | undefined,
  share: number,
): number | null {
  const toKw = to?.pvKw ?? null;
  const fromKw = from?.pvKw ?? toKw;
  return toKw === null ? null : toKw + (fromKw! - toKw) * (1 - share);
}
