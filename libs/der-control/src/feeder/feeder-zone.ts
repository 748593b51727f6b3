import { type BatteryResponse, clamp, type DerConfig, rampLimitKw } from '@sunkeel/contracts';
import { LoadSteps } from './load-steps.js';
import { PvForecast } from '../estimate/pv-forecast.js';
import { RampGuard } from '../bound/ramp-guard.js';
import { type OutputTarget, SOC_ROUNDING } from '../smoother.js';
import type { Offer } from './work-shares.js';

/** A battery that has just joined takes its full share of the work after this long. */
const JOINING_SECONDS = 60;
/** The higher this power of its charge, the sooner a battery's share brings it to the others'. */
const CHARGE_EXPONENT = 3;
/** A battery's offer tapers off over this many seconds of its last energy. */
const TAPER_SECONDS = 30;
/** Telemetry that is back within this time shows how far the output really moved meanwhile. */
const SHORT_GAP_SECONDS = 10;

export interface FeederZoneConfig {
  pvKw: number;
  /** Absent where the zone has no battery. */
  der?: DerConfig & { response: BatteryResponse };
}

/** What is known of a zone this second. */
export interface ZoneView {
  /** From its gateway, when that is fresh. */
  telemetry: {
    pvKw: number;
    batteryKw: number;
    /** Null unless the battery would follow a target. */
    soc: number | null;
    /** Whether it follows one now. */
    following: boolean;
  } | null;
  /** Into the zone, by its PMU or meter, over the second before the telemetry's. */
  zoneKw: number | null;
}

type Source = 'battery' | 'telemetry' | 'meter';

/** One zone as the feeder's smoother sees it: its output, its forecast, and its battery's offer. */
export class FeederZone {
  /** As measured. From a meter, only its changes mean anything. */
  outputKw = 0;
  /** What the zone will give without help from the dispatcher. */
  forecastKw = 0;
  /** What its battery gave when it joined. It runs down at the DER's limit, so that nothing steps. */
  carriedKw = 0;
  /** How far `outputKw` jumped this second only because its source changed. */
  jumpKw = 0;
  telemetry: ZoneView['telemetry'] = null;
  readonly forecast: PvForecast;
  /** Null while its battery takes no targets. */
  private soc: number | null = null;
  private source: Source | null = null;
  /** Since the last telemetry: the time, and the jumps added up. */
  private gap = { seconds: Infinity, jumpsKw: 0 };
  private joinedSeconds = 0;
  private readonly loadSteps: LoadSteps;
  private readonly ownGuard: RampGuard | undefined;
  /** A battery that answers sooner than the slowest gets its targets that much later. */
  private readonly waiting: (OutputTarget | null)[];

  constructor(
    readonly config: FeederZoneConfig,
    private readonly aheadSeconds: number,
    waitSeconds: number,
  ) {
    const { der, pvKw } = config;
    this.forecast = new PvForecast(Math.max(pvKw, 1), aheadSeconds, 1);
    this.loadSteps = new LoadSteps(pvKw);
    this.waiting = Array.from({ length: waitSeconds }, () => null);
    const ownPercent = der?.ownRampLimitPercentPerMinute;
    if (ownPercent) this.ownGuard = new RampGuard((ownPercent * pvKw) / 100, aheadSeconds, 1);
  }

  get driven(): boolean {
    return this.soc !== null;
  }

  /** The energy above the lowest charge, and the whole usable range. 0 unless it is driven. */
  get storedKwh(): number {
    const { der } = this.config;
    return der && this.soc !== null ? this.fullness(der) * this.usableKwh : 0;
  }

  get usableKwh(): number {
    const { der } = this.config;
    return der && this.driven ? der.batteryKwh * (der.maxSoc - der.minSoc) : 0;
  }

  /** Call it once a second. A zone of which nothing is known is taken to stay as it was. */
  read({ telemetry, zoneKw }: ZoneView): void {
    const { der } = this.config;
    this.telemetry = telemetry;
    this.soc = der ? (telemetry?.soc ?? null) : null;
    this.jumpKw = 0;
    this.gap.seconds++;
    const outputKw = telemetry
      ? telemetry.pvKw + telemetry.batteryKw
      : zoneKw === null
        ? null
        : -zoneKw;
    if (outputKw === null) {
      this.forecastKw = this.outputKw;
      this.carriedKw = 0;
      this.source = null;
      return;
    }
    const source = this.driven ? 'battery' : telemetry ? 'telemetry' : 'meter';
    const changed = source !== this.source;
    if (changed) {
      this.forecast.restart();
      this.loadSteps.restart();
    }
    // A meter sees the zone's load too, so its level cannot be compared with telemetry's.
    if (changed && (source === 'meter' || this.source === 'meter' || this.source === null)) {
      this.jumpKw = outputKw - this.outputKw;
    }
    if (telemetry) {
      if (this.gap.seconds <= SHORT_GAP_SECONDS) this.jumpKw = -this.gap.jumpsKw;
      this.gap.seconds = this.gap.jumpsKw = 0;
    } else this.gap.jumpsKw += this.jumpKw;
    this.source = source;
    this.outputKw = outputKw;
    if (!der || !telemetry || !this.driven) {
      const stepsKw = telemetry ? 0 : this.loadSteps.next(outputKw);
      const aheadSeconds = this.aheadSeconds + (telemetry ? 0 : 1);
      this.forecastKw = stepsKw + this.forecast.next(outputKw - stepsKw, aheadSeconds, false);
      this.carriedKw = 0;
      return;
    }

    this.forecastKw = this.forecast.next(telemetry.pvKw);
    if (changed || !telemetry.following) {
      this.carriedKw = telemetry.batteryKw === 0 ? 0 : outputKw - this.forecastKw;
      this.joinedSeconds = 0;
      this.ownGuard?.start(outputKw, 0);
    }
    const runDownKw = rampLimitKw(der) / 60;
    this.carriedKw -= clamp(this.carriedKw, -runDownKw, runDownKw);
    this.joinedSeconds = Math.min(this.joinedSeconds + 1, JOINING_SECONDS);
    this.ownGuard?.measure(outputKw, this.forecast.noise.bandKw);
    this.carriedKw += clamp(0, ...this.rangeKw(der));
  }

  /** What its battery can add beyond `carriedKw`. */
  offer(discharging: boolean): Offer {
    const { der } = this.config;
    if (!der || !this.driven) return { leastKw: 0, mostKw: 0, weight: 0 };
    const [leastKw, mostKw] = this.rangeKw(der);
    const room = discharging ? this.fullness(der) : 1 - this.fullness(der);
    const { delaySeconds, lagSeconds } = der.response;
    return {
      leastKw: Math.min(leastKw, 0),
      mostKw: Math.max(mostKw, 0),
      weight:
        (der.batteryKw * room ** CHARGE_EXPONENT * this.joinedSeconds) /
        (1 + delaySeconds + lagSeconds),
    };
  }

  /** Takes this second's target, and gives the one to send. */
  send(target: OutputTarget | null): OutputTarget | null {
    const { ownGuard } = this;
    if (target && ownGuard) {
      const [lowKw, highKw] = this.ownBoundsKw(ownGuard);
      target.lowKw = clamp(lowKw, target.lowKw, target.outputKw);
      target.highKw = clamp(highKw, target.outputKw, target.highKw);
      ownGuard.recordForced(target.outputKw);
    }
    this.waiting.push(target);
    const due = this.waiting.shift()!;
    return target && due;
  }

  private fullness({ minSoc, maxSoc }: DerConfig): number {
    return clamp((this.soc! - minSoc) / (maxSoc - minSoc), 0, 1);
  }

  private ownBoundsKw(guard: RampGuard): [number, number] {
    return [guard.allow(-Infinity, -Infinity, 0), guard.allow(Infinity, Infinity, 0)];
  }

  /** The least and the most that the battery may add to `carriedKw`. It charges only from its PV. */
  private rangeKw(der: DerConfig): [number, number] {
    const { forecastKw, carriedKw, ownGuard } = this;
    const within = (socLeft: number): number =>
      clamp(((socLeft - SOC_ROUNDING) * der.batteryKwh * 3600) / TAPER_SECONDS, 0, der.batteryKw);
    const leastKw = -Math.min(within(der.maxSoc - this.soc!), Math.max(forecastKw, 0));
    const mostKw = within(this.soc! - der.minSoc);
    const [lowKw, highKw] = ownGuard ? this.ownBoundsKw(ownGuard) : [-Infinity, Infinity];
    return [
      clamp(lowKw - forecastKw, leastKw, mostKw) - carriedKw,
      clamp(highKw - forecastKw, leastKw, mostKw) - carriedKw,
    ];
  }
}
