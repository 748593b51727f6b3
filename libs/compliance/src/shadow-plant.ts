import {
  type DerConfig,
  type FeederConfig,
  hasBattery,
  keptRulesOf,
  toMs,
  TYPICAL_RESPONSE,
  withResponse,
  type ZoneSample,
} from '@sunkeel/contracts';
import { ControlledDer, FIELD_PLANT, SimulatedDispatcher } from '@sunkeel/plant';
import type { FeederSample } from './by-time.js';

const SECOND_MS = 1000;
/** After a longer gap in the samples, smoothing starts afresh. */
const LONGEST_GAP_MS = 60_000;

/** The simulated battery answers as `der.response` says, in whole seconds. */
function simulatedDer(feeder: FeederConfig, der: DerConfig, soc?: number): ControlledDer {
  const { response } = withResponse(der, TYPICAL_RESPONSE);
  const battery = { ...response, delaySeconds: Math.round(response.delaySeconds) };
  const options = { policy: feeder.policy, rules: keptRulesOf(feeder, der), soc };
  return new ControlledDer({ ...der, response: battery }, { ...FIELD_PLANT, battery }, options);
}

/**
 * What a feeder's batteries would do while they are in shadow: the gateways' own smoothing, on the
 * measured PV and the windows that the controller decided, with the battery model of the studies.
 */
export class ShadowPlant {
  /** By zone. Null unless it is in shadow. */
  private batteries: (ControlledDer | null)[] = [];
  private dispatcher: SimulatedDispatcher | null = null;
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
    const meansKw = this.batteries.map((each) => (seconds > 0 ? 0 : (each?.state.batteryKw ?? 0)));
    for (let k = 1; k <= seconds; k++) {
      const pvsKw = zones.map((_, n) => between(previous[n], samples[n], k / seconds));
      for (const [n, battery] of this.batteries.entries()) {
        if (!battery) continue;
        battery.windowSeconds = windows[n];
        meansKw[n] += battery.step(pvsKw[n]).batteryKw / seconds;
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
      return { ...sample, pKw, pvKw, batteryKw, soc: simulated.state.soc };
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
      return simulatedDer(feeder, zone.der, before?.state.soc);
    });
  }

  private dispatch(samples: FeederSample, pvsKw: (number | null)[]): void {
    const { feeder, batteries } = this;
    this.dispatcher ??= new SimulatedDispatcher(feeder);
    const reports = pvsKw.map((pvKw, n) => ({
      telemetry: batteries[n]?.report ?? {
        state: 'monitoring' as const,
        pvKw,
        batteryKw: 0,
        soc: null,
      },
      zoneKw: samples[n]?.pKw ?? null,
    }));
    for (const [n, target] of this.dispatcher.step(reports).entries()) {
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
