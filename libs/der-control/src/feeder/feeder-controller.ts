import {
  type BatteryResponse,
  clamp,
  feederRatingKw,
  feederRulesOf,
  isControlled,
  keptRulesOf,
  pvRatingKw,
  type RuledFeeder,
  TYPICAL_RESPONSE,
  withResponse,
} from '@sunkeel/contracts';
import { Bounds } from '../bound/bounds.js';
import { LoadEstimate } from '../estimate/load-estimate.js';
import { BRIDGE_SECONDS, CHARGE_BRIDGE_SECONDS } from '../estimate/settings.js';
import type { OutputTarget } from '../setpoint.js';
import { FeederZone, type FeederZoneConfig, type ZoneReport } from './feeder-zone.js';
import { NO_OFFER, shareWork } from './work-shares.js';

/** Several zones seldom miss the same way at once, so their sum needs less margin than one does. */
const CAUTION = 0.72;
/** A watt. */
const NEGLIGIBLE_KW = 0.001;

export interface FeederOptions {
  /** From a reading to the gateway's cycle that uses the target made of it. 1 unless given. */
  networkSeconds?: number;
  /** How a battery answers, where its own `response` does not say. */
  assumed?: BatteryResponse;
  /** How often the zones' powers are measured. */
  reportingSeconds?: number;
  /** Every reading is new and true, as on an ideal plant. */
  exactReadings?: boolean;
}

function sumOf<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0);
}

/**
 * The dispatcher's cycle, which studies and shadow run too. It keeps a feeder's rules on the sum of
 * its zones, with the bounds of a single DER. Each battery gets an output target: its own forecast
 * PV, plus its share of what the batteries must add. The targets sum to the bounded output however
 * old the readings are, and each gateway holds its target with fresh ones. So a slow network costs
 * throughput, not compliance.
 */
export class FeederController {
  private readonly zones: FeederZone[];
  private readonly bounds: Bounds;
  private readonly load: LoadEstimate;
  private readonly ratingKw: number;
  private readonly aheadSeconds: number;
  /** How much later than a battery's target the slowest limit on PV acts. */
  private readonly limitSeconds: number;
  /** Added to the zones' sum, to keep it continuous where a zone's source has changed. */
  private offsetKw = 0;
  /** Until the others have made up for a battery that left, the gap is no miss of the forecast. */
  private makingUpSeconds = 0;
  /** Whether the bounds have seen a DER that they could drive. */
  private started = false;
  /** The sum that the last round expected if no battery were asked for more. */
  private previousUnhelpedKw: number | null = null;
  private previousOutputKw: number | null = null;

  constructor(feeder: RuledFeeder, options: FeederOptions = {}) {
    const { networkSeconds = 1, assumed = TYPICAL_RESPONSE, exactReadings = false } = options;
    const configs = feeder.zones.map((zone): FeederZoneConfig => {
      const pvKw = pvRatingKw(zone);
      if (!isControlled(zone)) return { pvKw, rules: { always: [], withoutTarget: [] } };
      const rules = keptRulesOf({ ...feeder, limitAt: 'feeder' }, zone.der);
      return { pvKw, der: withResponse(zone.der, assumed), rules };
    });
    const delayOf = ({ der }: FeederZoneConfig): number =>
      der?.batteryKw ? Math.round(der.response.delaySeconds) : 0;
    const slowest = configs.reduce((most, zone) => Math.max(most, delayOf(zone)), 0);
    const ahead = (this.aheadSeconds = networkSeconds + slowest);
    const limitDelays = configs.map(({ der }) => Math.round(der?.curtailment?.delaySeconds ?? 0));
    this.limitSeconds = limitDelays.reduce((most, seconds) => Math.max(most, seconds - slowest), 1);
    const readings = {
      cycleSeconds: 1,
      exact: exactReadings,
      bridgeSeconds: BRIDGE_SECONDS,
      chargeBridgeSeconds: exactReadings ? 0 : CHARGE_BRIDGE_SECONDS,
    };
    this.zones = configs.map(
      (zone) =>
        new FeederZone(zone, ahead, zone.der?.batteryKw ? slowest - delayOf(zone) : 0, readings),
    );
    this.ratingKw = feederRatingKw(feeder);
    this.load = new LoadEstimate(this.ratingKw, {
      ...readings,
      refreshSeconds: options.reportingSeconds,
    });
    this.bounds = new Bounds(
      { always: feederRulesOf(feeder), withoutTarget: [] },
      {
        ratingKw: this.ratingKw,
        capacityKwh: sumOf(configs, ({ der }) => der?.batteryKwh ?? 0),
        curtails: configs.every(({ pvKw, der }) => pvKw === 0 || der?.curtailment),
        cycleSeconds: 1,
        delayCycles: ahead,
        efficiency: 1,
        caution: configs.length > 1 ? CAUTION : 1,
      },
    );
  }

  /** Call it once a second. A zone that takes no targets gets null. */
  step(reports: readonly ZoneReport[]): (OutputTarget | null)[] {
    const { zones, bounds, ratingKw } = this;
    this.estimate(reports);
    const forecastKw = this.offsetKw + sumOf(zones, (zone) => zone.forecastKw);
    const unhelpedKw = forecastKw + sumOf(zones, ({ battery }) => battery?.carriedKw ?? 0);
    const changeKw = unhelpedKw - (this.previousUnhelpedKw ?? unhelpedKw);
    const loadKw = this.offsetKw + this.load.kw;
    this.previousUnhelpedKw = unhelpedKw;

    const { pvKw } = this;
    const wishKw = forecastKw + this.chargeRecoveryKw(pvKw);
    // With no battery to hold it there, a plan within the ramp rules would not come true.
    const hasBattery = zones.some((zone) => zone.battery);
    const band = hasBattery
      ? bounds.byRules(loadKw, changeKw, pvKw / ratingKw)
      : bounds.byExport(loadKw);
    const allowedKw = band.nearest(wishKw);
    // Where the rules leave room, the gateways may let PV stray by their part of it, and rest.
    const belowKw = wishKw > forecastKw ? 0 : Math.min(allowedKw - band.lowKw, ratingKw);
    const aboveKw = wishKw < forecastKw ? 0 : Math.min(band.highKw - allowedKw, ratingKw);

    const offers = zones.map(({ battery }) => battery?.offer(allowedKw > unhelpedKw) ?? NO_OFFER);
    const sharesKw = shareWork(allowedKw - unhelpedKw, offers);
    const plannedKw = unhelpedKw + sumOf(sharesKw, (kw) => kw);
    if (Math.abs(plannedKw - allowedKw) < NEGLIGIBLE_KW) bounds.guard.plan(allowedKw);
    else bounds.guard.planForced(plannedKw);
    const leastKw = unhelpedKw + sumOf(zones, ({ battery }) => battery?.lastingLeastKw ?? 0);
    const pvLimitsKw = this.pvLimitsKw(loadKw, hasBattery ? allowedKw : null, leastKw);

    return zones.map((zone, n) => {
      if (!zone.driven) return zone.send(null);
      const outputKw = zone.forecastKw + (zone.battery?.carriedKw ?? 0) + sharesKw[n];
      const part = zone.config.pvKw / ratingKw;
      const target = {
        outputKw,
        lowKw: outputKw - part * belowKw,
        highKw: outputKw + part * aboveKw,
      };
      return zone.send(
        pvLimitsKw[n] < zone.config.pvKw ? { ...target, pvLimitKw: pvLimitsKw[n] } : target,
      );
    });
  }

  private estimate(reports: readonly ZoneReport[]): void {
    const { zones } = this;
    const { guard } = this.bounds;
    const drivenBefore = zones.filter((zone) => zone.battery);
    zones.forEach((zone, n) => zone.read(reports[n]));
    if (drivenBefore.some((zone) => !zone.driven)) this.makingUpSeconds = this.aheadSeconds;
    const jumpKw = sumOf(zones, (zone) => zone.jumpKw);
    const sumKw = sumOf(zones, (zone) => zone.outputKw);
    // The zones' powers are a second older than the telemetry. One that is unknown makes NaN.
    const exportKw = -sumOf(reports, ({ zoneKw }) => zoneKw ?? NaN);
    this.load.read(
      exportKw,
      this.previousOutputKw === null ? sumKw : this.previousOutputKw + jumpKw,
    );
    this.previousOutputKw = sumKw;
    this.offsetKw -= jumpKw;
    const outputKw = this.offsetKw + sumKw;

    if (!this.started) {
      guard.start(outputKw, this.batteryKw);
      this.started = zones.some((zone) => zone.driven);
    } else if (!zones.some((zone) => zone.following)) {
      // The gateways' own guards decide, but what they do counts towards the feeder's rules.
      guard.replacePlans(outputKw, this.aheadSeconds);
      guard.assumeMeasured();
    } else if (this.makingUpSeconds-- > 0) guard.assumeMeasured();
    else guard.measure(outputKw, Math.sqrt(sumOf(zones, ({ noiseBandKw }) => noiseBandKw ** 2)));
  }

  /** The feeder's PV power. PV that no gateway reports is taken to be under the same sky as the rest. */
  private get pvKw(): number {
    const reported = this.zones.filter((zone) => zone.hasTelemetry);
    const ratedKw = sumOf(reported, ({ config }) => config.pvKw);
    return (
      ratedKw && (this.ratingKw * sumOf(reported, ({ readings }) => readings.pv.kw!)) / ratedKw
    );
  }

  /** The power of the batteries that take targets. */
  private get batteryKw(): number {
    return sumOf(this.zones, ({ battery, readings }) => (battery ? readings.batteryKw : 0));
  }

  /** What the batteries should give, or take, to bring their joint charge where the next ramp needs it. */
  private chargeRecoveryKw(pvKw: number): number {
    const { zones } = this;
    const { reserve } = this.bounds;
    const batteries = zones.flatMap(({ battery }) => battery ?? []);
    if (batteries.length === 0) return 0;
    const storedKwh = sumOf(batteries, (battery) => battery.storedKwh);
    reserve.update(
      storedKwh,
      sumOf(batteries, (battery) => battery.usableKwh),
      pvKw,
      this.batteryKw,
    );
    return clamp(pvKw + reserve.givingBackKw, reserve.lowKw, reserve.highKw) - pvKw;
  }

  /**
   * By zone, and Infinity for no limit. Together the limits let through what the rules allow while
   * the batteries take all that they can, which brings the sum down to `leastKw`.
   */
  private pvLimitsKw(loadKw: number, plannedKw: number | null, leastKw: number): number[] {
    const { zones, bounds } = this;
    const limited = zones.filter((zone) => zone.curtails);
    if (limited.length === 0) return zones.map(() => Infinity);
    const spareKw =
      bounds.ceilingAhead(this.limitSeconds, loadKw, plannedKw, false).highKw - leastKw;
    // Room is shared by rating, and a cut by what each gives.
    const weightOf = (zone: FeederZone): number =>
      spareKw > 0 ? zone.config.pvKw : Math.max(zone.forecastKw, NEGLIGIBLE_KW);
    const perWeight = spareKw / sumOf(limited, weightOf);
    return zones.map((zone) =>
      zone.curtails ? Math.max(zone.forecastKw + perWeight * weightOf(zone), 0) : Infinity,
    );
  }
}
