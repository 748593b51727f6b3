import {
  type DerConfig,
  type FeederConfig,
  hasBattery,
  isControlled,
  keptRulesOf,
  toMs,
  TYPICAL_RESPONSE,
  withResponse,
  type ZoneSample,
} from '@sunkeel/contracts';
import { ControlledDer, derOutputKw, FIELD_PLANT, SimulatedDispatcher } from '@sunkeel/plant';
import type { FeederSample } from './by-time.js';

const SECOND_MS = 1000;
/** After a longer gap in the samples, smoothing starts afresh. */
const LONGEST_GAP_MS = 60_000;

/** A simulated DER's mean powers over one sample. */
interface Powers {
  availableKw: number;
  pvKw: number;
  batteryKw: number;
}

/** The simulated battery answers as `der.response` says, in whole seconds. */
function simulatedDer(feeder: FeederConfig, der: DerConfig, soc?: number): ControlledDer {
  const { response } = withResponse(der, TYPICAL_RESPONSE);
  const battery = { ...response, delaySeconds: Math.round(response.delaySeconds) };
  const options = { policy: feeder.policy, rules: keptRulesOf(feeder, der), soc };
  return new ControlledDer({ ...der, response: battery }, { ...FIELD_PLANT, battery }, options);
}

/**
 * What a feeder's DERs would do while they are in shadow: the gateways' own cycle, on the measured
 * PV and load and the windows that the controller decided, with the plant of the studies.
 */
export class ShadowPlant {
  /** By zone. Null unless it is in shadow. */
  private ders: (ControlledDer | null)[] = [];
  private dispatcher: SimulatedDispatcher | null = null;
  private previous: FeederSample = [];
  private steppedThroughMs = -Infinity;

  constructor(private readonly feeder: FeederConfig) {}

  /**
   * Each list is by zone. Gives the samples as they would have been, and none for a zone that is
   * not simulated. A limit on the sum is simulated only while all its DERs are in shadow.
   */
  step(
    timeMs: number,
    samples: FeederSample,
    inShadow: readonly boolean[],
    windows: readonly number[],
  ): FeederSample {
    const { zones, limitAt, detection } = this.feeder;
    const onSum = limitAt === 'feeder';
    const all = zones.every((zone, n) => inShadow[n] || !isControlled(zone));
    this.prepare(timeMs, onSum && !all ? [] : inShadow);
    if (!this.ders.some(Boolean)) return [];

    const { previous } = this;
    const endMs = timeMs + toMs(detection.reportingSeconds);
    const seconds = Math.ceil((endMs - Math.max(this.steppedThroughMs, timeMs)) / SECOND_MS);
    const means = zones.map((): Powers => ({ availableKw: 0, pvKw: 0, batteryKw: 0 }));
    for (let k = 1; k <= seconds; k++) {
      const sunsKw = zones.map((_, n) => between(previous[n], samples[n], k / seconds));
      for (const [n, der] of this.ders.entries()) {
        if (!der) continue;
        der.windowSeconds = windows[n];
        const { pvKw, batteryKw } = der.step(sunsKw[n], loadKwOf(zones[n].der!, samples[n]));
        means[n].availableKw += (sunsKw[n] ?? 0) / seconds;
        means[n].pvKw += pvKw / seconds;
        means[n].batteryKw += batteryKw / seconds;
      }
      if (onSum) this.dispatch(samples, sunsKw);
    }
    this.steppedThroughMs = Math.max(this.steppedThroughMs, timeMs) + seconds * SECOND_MS;
    this.previous = samples;

    return samples.map((sample, n) => {
      const der = this.ders[n];
      if (!der) return onSum ? sample : undefined;
      if (!sample || sample.pvKw === null) return undefined;
      const powers = seconds > 0 ? means[n] : withinSecond(der, availableKwOf(sample)!);
      const simulated = withPowers(zones[n].der!, sample, powers);
      simulated.soc = hasBattery(zones[n]) ? der.state.soc : null;
      if (!zones[n].der!.curtailment) return simulated;
      return {
        ...simulated,
        pvLimitKw: der.pvLimitKw,
        curtailedKw: powers.availableKw - powers.pvKw,
      };
    });
  }

  private prepare(timeMs: number, simulated: readonly boolean[]): void {
    const { feeder } = this;
    const afresh = timeMs - this.steppedThroughMs > LONGEST_GAP_MS;
    if (afresh) [this.dispatcher, this.previous] = [null, []];
    this.ders = feeder.zones.map((zone, n) => {
      const before = this.ders[n];
      if (!simulated[n] || !isControlled(zone)) return null;
      if (before && !afresh) return before;
      this.dispatcher = null;
      return simulatedDer(feeder, zone.der, before?.state.soc);
    });
  }

  private dispatch(samples: FeederSample, sunsKw: (number | null)[]): void {
    const { feeder, ders } = this;
    this.dispatcher ??= new SimulatedDispatcher(feeder);
    const reports = samples.map((sample, n) => {
      const der = ders[n];
      const watched = { state: 'monitoring' as const, pvKw: sunsKw[n], batteryKw: 0, soc: null };
      const played =
        der && sample && sample.pvKw !== null
          ? withPowers(feeder.zones[n].der!, sample, der.state)
          : sample;
      return { telemetry: der?.report ?? watched, zoneKw: played?.pKw ?? null };
    });
    for (const [n, target] of this.dispatcher.step(reports).entries()) {
      if (ders[n]) ders[n].target = target;
    }
  }
}

/** The sample with other powers, and with the zone's power and the export moved to match. */
function withPowers(
  der: DerConfig,
  sample: ZoneSample,
  { pvKw, batteryKw }: Pick<Powers, 'pvKw' | 'batteryKw'>,
): ZoneSample {
  const addedKw = derOutputKw(der, pvKw - sample.pvKw!, batteryKw - (sample.batteryKw ?? 0));
  const { pKw, exportKw } = sample;
  const changed = { ...sample, pKw: pKw === null ? null : pKw - addedKw, pvKw, batteryKw };
  if (typeof exportKw === 'number') changed.exportKw = exportKw + addedKw;
  return changed;
}

/** For a sample that lies within a second which has already been played. */
function withinSecond(
  { state, pvLimitKw, curtailedKw }: ControlledDer,
  availableKw: number,
): Powers {
  const heldBack = pvLimitKw !== null && (state.pvKw >= pvLimitKw || curtailedKw > 0);
  const pvKw = heldBack ? Math.min(availableKw, state.pvKw) : availableKw;
  return { availableKw, pvKw, batteryKw: state.batteryKw };
}

/** The load behind the DER's meter. Null without a reading of the meter. */
function loadKwOf(der: DerConfig, sample: ZoneSample | undefined): number | null {
  const { pvKw = null, batteryKw = null, exportKw = null } = sample ?? {};
  return pvKw === null || exportKw === null
    ? null
    : derOutputKw(der, pvKw, batteryKw ?? 0) - exportKw;
}

function availableKwOf(sample: ZoneSample | undefined): number | null {
  return !sample || sample.pvKw === null ? null : sample.pvKw + (sample.curtailedKw ?? 0);
}

/** What the sun offers at a share of the way from one sample to the next. */
function between(
  from: ZoneSample | undefined,
  to: ZoneSample | undefined,
  share: number,
): number | null {
  const toKw = availableKwOf(to);
  const fromKw = availableKwOf(from) ?? toKw;
  return toKw === null ? null : toKw + (fromKw! - toKw) * (1 - share);
}
