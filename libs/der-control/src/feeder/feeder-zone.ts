import {
  type BatteryResponse,
  clamp,
  type DerConfig,
  type KeptRules,
  nearestMinuteLimitKw,
} from '@sunkeel/contracts';
import { isExportRule } from '@sunkeel/rules';
import { Band } from '../bound/band.js';
import { NO_OUTLOOK } from '../bound/margin.js';
import { RampGuard } from '../bound/ramp-guard.js';
import { PvForecast } from '../estimate/pv-forecast.js';
import type { ReadingSettings } from '../estimate/settings.js';
import type { OutputTarget } from '../setpoint.js';
import { LoadSteps } from './load-steps.js';
import { ZoneBattery } from './zone-battery.js';
import { type GatewayReport, ZoneReadings } from './zone-readings.js';

/** Telemetry that is back within this time shows how far the output really moved meanwhile. */
const SHORT_GAP_SECONDS = 10;

export interface FeederZoneConfig {
  pvKw: number;
  /** Absent where the zone has nothing to drive. */
  der?: DerConfig & { response: BatteryResponse };
  rules: KeptRules;
}

/** What the dispatcher has heard of a zone this second. */
export interface ZoneReport {
  /** From its gateway, while that is fresh. */
  telemetry: GatewayReport | null;
  /** Into the zone, by its PMU or meter, over the second before the telemetry's. */
  zoneKw: number | null;
}

/** `driven` is the telemetry of a DER that takes targets. */
type Source = 'driven' | 'telemetry' | 'meter';

/** One zone as the dispatcher sees it: its output, its forecast, and its battery's offer. */
export class FeederZone {
  /** As measured. From a meter, only its changes mean anything. */
  outputKw = 0;
  /** What the zone will give without help from the dispatcher. */
  forecastKw = 0;
  /** How far `outputKw` jumped this second only because its source changed. */
  jumpKw = 0;
  following = false;
  readonly readings: ZoneReadings;
  private pvLimitKw = Infinity;
  private source: Source | null = null;
  /** Since the last telemetry: the time, and the jumps added up. */
  private gap = { seconds: Infinity, jumpsKw: 0 };
  /** For an output that takes no targets. */
  private readonly outputForecast: PvForecast;
  private readonly loadSteps: LoadSteps;
  private readonly ownBattery: ZoneBattery | null;
  /** The gateway's own ramp rules, so that a target asks for nothing that they would refuse. */
  private readonly ownGuard: RampGuard | null;
  private readonly ownBand = new Band();
  /** A battery that answers sooner than the slowest gets its targets that much later. */
  private readonly waiting: (OutputTarget | null)[];

  constructor(
    readonly config: FeederZoneConfig,
    private readonly aheadSeconds: number,
    waitSeconds: number,
    settings: ReadingSettings,
  ) {
    const { der, pvKw, rules } = config;
    const refreshSeconds = der?.response.refreshSeconds;
    const runDownKw = nearestMinuteLimitKw([...rules.always, ...rules.withoutTarget], pvKw) / 60;
    const timing = { ratingKw: pvKw, cycleSeconds: 1, delayCycles: aheadSeconds };
    this.readings = new ZoneReadings(pvKw, der, { ...settings, refreshSeconds });
    this.outputForecast = new PvForecast(Math.max(pvKw, 1), 1);
    this.loadSteps = new LoadSteps(pvKw);
    this.ownBattery = der?.batteryKw ? new ZoneBattery(der, runDownKw) : null;
    this.ownGuard =
      this.ownBattery && rules.always.length > 0 ? new RampGuard(rules.always, timing) : null;
    this.waiting = Array.from({ length: waitSeconds }, () => null);
  }

  get driven(): boolean {
    return this.source === 'driven';
  }

  get hasTelemetry(): boolean {
    return this.driven || this.source === 'telemetry';
  }

  /** Null unless it has a battery that takes targets now. */
  get battery(): ZoneBattery | null {
    return this.driven ? this.ownBattery : null;
  }

  get curtails(): boolean {
    return this.driven && this.config.der!.curtailment !== undefined;
  }

  get noiseBandKw(): number {
    return this.driven ? this.readings.pv.noiseBandKw : this.outputForecast.noise.bandKw;
  }

  /** Call it once a second. A zone of which nothing is known is taken to stay as it was. */
  read({ telemetry, zoneKw }: ZoneReport): void {
    const { readings } = this;
    const heard = readings.read(telemetry);
    const source = heard
      ? this.takesTargets(telemetry!)
        ? 'driven'
        : 'telemetry'
      : zoneKw === null
        ? null
        : 'meter';
    this.following = source === 'driven' && telemetry!.target === 'following';
    if (heard && readings.pv.afresh && this.hasTelemetry) {
      // A frozen reading has moved again. The output got there unseen, and is not brought back.
      this.source = null;
      this.gap.seconds = Infinity;
    }
    const changed = source !== this.source;
    this.moveTo(source, heard ? readings.pv.kw! + readings.batteryKw : -(zoneKw ?? -this.outputKw));
    if (source === null) this.forecastKw = this.outputKw;
    else if (source === 'driven') this.forecastDriven(changed);
    else this.forecastUndriven(changed);
  }

  /** Takes this second's target, and gives the one to send. */
  send(target: OutputTarget | null): OutputTarget | null {
    const { ownGuard, ownBand } = this;
    if (target && ownGuard) {
      target.lowKw = clamp(ownBand.lowKw, target.lowKw, target.outputKw);
      target.highKw = clamp(ownBand.highKw, target.outputKw, target.highKw);
      ownGuard.planForced(target.outputKw);
    }
    this.pvLimitKw = target?.pvLimitKw ?? Infinity;
    this.waiting.push(target);
    const due = this.waiting.shift()!;
    return target && due;
  }

  /** A DER that its own export rule holds down could not follow a target. */
  private takesTargets({ target, rule }: GatewayReport): boolean {
    const { der, rules } = this.config;
    if (!der || !target || (this.ownBattery && this.readings.soc === null)) return false;
    return !rules.always.some((own) => own.id === rule && isExportRule(own));
  }

  private moveTo(source: Source | null, outputKw: number): void {
    const { gap } = this;
    // A meter sees the zone's load too, so its level cannot be compared with telemetry's.
    const incomparable = source === 'meter' || this.source === 'meter' || this.source === null;
    this.jumpKw = source !== this.source && incomparable ? outputKw - this.outputKw : 0;
    gap.seconds++;
    this.source = source;
    this.outputKw = outputKw;
    if (!this.hasTelemetry) return void (gap.jumpsKw += this.jumpKw);
    if (gap.seconds <= SHORT_GAP_SECONDS) this.jumpKw = -gap.jumpsKw;
    gap.seconds = gap.jumpsKw = 0;
  }

  private forecastUndriven(changed: boolean): void {
    const { outputForecast, loadSteps, outputKw } = this;
    const metered = this.source === 'meter';
    if (changed) loadSteps.restart();
    const stepsKw = metered ? loadSteps.next(outputKw) : 0;
    if (changed) outputForecast.restart(outputKw - stepsKw);
    else {
      outputForecast.advance();
      outputForecast.correct(outputKw - stepsKw, 1);
    }
    this.forecastKw = stepsKw + outputForecast.aheadKw(this.aheadSeconds + (metered ? 1 : 0));
  }

  private forecastDriven(changed: boolean): void {
    const { readings, ownBattery, ownGuard, outputKw } = this;
    this.forecastKw = readings.pv.aheadKw(
      this.aheadSeconds,
      Math.max(this.pvLimitKw, readings.pv.kw!),
    );
    if (changed || !this.following) {
      ownBattery?.join(readings.batteryKw === 0 ? 0 : outputKw - this.forecastKw);
      ownGuard?.start(outputKw, 0);
    }
    ownGuard?.measure(outputKw, readings.pv.noiseBandKw);
    ownGuard?.narrow(this.ownBand.open(), NO_OUTLOOK);
    ownBattery?.update(readings.soc!, this.forecastKw, this.ownBand);
  }
}
