import {
  clamp,
  hasBattery,
  pvRatingKw,
  TYPICAL_RESPONSE,
  withResponse,
  type ZoneConfig,
} from '@sunkeel/contracts';
import { ChargeReserve } from '../bound/charge-reserve.js';
import { FeederZone, type FeederZoneConfig, type ZoneView } from './feeder-zone.js';
import { RampGuard } from '../bound/ramp-guard.js';
import type { OutputTarget } from '../smoother.js';
import { shareWork } from './work-shares.js';

/** Several zones seldom miss the same way at once, so their sum needs less margin than one does. */
const CAUTION = 0.65;
/** A watt. */
const NEGLIGIBLE_KW = 0.001;

function sumOf<Item>(items: readonly Item[], value: (item: Item) => number): number {
  return items.reduce((sum, item) => sum + value(item), 0);
}

/**
 * Keeps one ramp limit on the sum of a feeder's zones, with the guard and the charge reserve of a
 * single DER. Each battery gets an output target: its own forecast PV, plus its share of what the
 * batteries must add. The targets sum to the guarded output however old the readings are, and each
 * gateway holds its target with fresh ones. So a slow network costs throughput, not compliance.
 */
export class FeederSmoother {
  private readonly zones: FeederZone[];
  private readonly guard: RampGuard;
  private readonly reserve: ChargeReserve;
  private readonly ratingKw: number;
  private readonly capacityKwh: number;
  /** Added to the zones' sum, to keep it continuous where a zone's source has changed. */
  private offsetKw = 0;
  private readonly aheadSeconds: number;
  /** Until the others have made up for a battery that left, the gap is no miss of the forecast. */
  private makingUpSeconds = 0;
  /** Whether the guard has seen a battery that it could drive. */
  private started = false;
  private previousForecastKw: number | null = null;

  /**
   * `networkSeconds` pass from a reading to the gateway's cycle that uses the target made of it.
   * A battery answers as `assumed` says, where its own `response` does not.
   */
  constructor(
    configs: readonly Pick<ZoneConfig, 'der' | 'pvKw'>[],
    limitKw: number,
    networkSeconds: number,
    assumed = TYPICAL_RESPONSE,
  ) {
    const zones = configs.map((zone): FeederZoneConfig => ({
      pvKw: pvRatingKw(zone),
      der: hasBattery(zone) ? withResponse(zone.der, assumed) : undefined,
    }));
    const delayOf = ({ der }: FeederZoneConfig): number =>
      Math.round(der?.response.delaySeconds ?? 0);
    const slowest = zones.reduce((most, zone) => Math.max(most, delayOf(zone)), 0);
    const aheadSeconds = (this.aheadSeconds = networkSeconds + slowest);
    this.zones = zones.map((zone) => new FeederZone(zone, aheadSeconds, slowest - delayOf(zone)));
    this.guard = new RampGuard(limitKw, aheadSeconds, 1, zones.length > 1 ? CAUTION : 1);
    this.ratingKw = sumOf(zones, ({ pvKw }) => pvKw);
    this.capacityKwh = sumOf(zones, ({ der }) => der?.batteryKwh ?? 0);
    const [pvKw, batteryKwh] = [this.ratingKw, this.capacityKwh];
    const rampLimitPercentPerMinute = (100 * limitKw) / pvKw;
    this.reserve = new ChargeReserve(
      { pvKw, batteryKwh, minSoc: 0, maxSoc: 1, rampLimitPercentPerMinute },
      1,
    );
  }

  /** Call it once a second. A zone whose battery takes no targets gets null. */
  step(views: readonly ZoneView[]): (OutputTarget | null)[] {
    const { zones, guard } = this;
    const drivenBefore = zones.filter((zone) => zone.driven);
    zones.forEach((zone, n) => zone.read(views[n]));
    if (drivenBefore.some((zone) => !zone.driven)) this.makingUpSeconds = this.aheadSeconds;
    this.offsetKw -= sumOf(zones, ({ jumpKw }) => jumpKw);
    const outputKw = this.offsetKw + sumOf(zones, (zone) => zone.outputKw);
    const forecastKw = this.offsetKw + sumOf(zones, (zone) => zone.forecastKw);
    const driven = zones.filter((zone) => zone.driven);
    const batteryKw = sumOf(driven, ({ telemetry }) => telemetry!.batteryKw);

    if (!this.started) {
      guard.start(outputKw, batteryKw);
      this.started = driven.length > 0;
    } else if (!driven.some(({ telemetry }) => telemetry!.following)) {
      // The batteries' own guards decide, but what they do counts towards the feeder's minute.
      guard.resume(outputKw);
    } else if (this.makingUpSeconds-- <= 0) {
      guard.measure(
        outputKw,
        Math.sqrt(sumOf(zones, ({ forecast }) => forecast.noise.bandKw ** 2)),
      );
    }
    const changeKw = forecastKw - (this.previousForecastKw ?? forecastKw);
    this.previousForecastKw = forecastKw;

    const wishKw = forecastKw + this.chargeRecoveryKw(batteryKw);
    const allow = (kw: number): number => guard.allow(kw, changeKw, this.reserve.neededRampKw);
    const allowedKw = allow(wishKw);
    const neededKw = allowedKw - forecastKw - sumOf(zones, ({ carriedKw }) => carriedKw);
    const sharesKw = shareWork(
      neededKw,
      zones.map((zone) => zone.offer(neededKw > 0)),
    );
    const shortKw = neededKw - sumOf(sharesKw, (kw) => kw);

    // Where the guard leaves room, the gateways may let PV stray by their part of it, and rest.
    const belowKw = wishKw > forecastKw ? 0 : allowedKw - allow(-Infinity);
    const aboveKw = wishKw < forecastKw ? 0 : allow(Infinity) - allowedKw;
    if (Math.abs(shortKw) < NEGLIGIBLE_KW) guard.record(allowedKw);
    else guard.recordForced(allowedKw - shortKw);

    return zones.map((zone, n) => {
      if (!zone.driven) return zone.send(null);
      const targetKw = zone.forecastKw + zone.carriedKw + sharesKw[n];
      const part = zone.config.pvKw / this.ratingKw;
      return zone.send({
        outputKw: targetKw,
        lowKw: targetKw - part * belowKw,
        highKw: targetKw + part * aboveKw,
      });
    });
  }

  /** What the batteries should give, or take, to bring their joint charge where the next ramp needs it. */
  private chargeRecoveryKw(batteryKw: number): number {
    const { zones, reserve, capacityKwh } = this;
    if (!zones.some((zone) => zone.driven)) return 0;
    // PV that no gateway reports is taken to be under the same sky as the rest.
    const reported = zones.filter(({ telemetry }) => telemetry);
    const pvKw =
      (this.ratingKw * sumOf(reported, ({ telemetry }) => telemetry!.pvKw)) /
      sumOf(reported, ({ config }) => config.pvKw);
    const maxSoc = sumOf(zones, ({ usableKwh }) => usableKwh) / capacityKwh;
    const soc = sumOf(zones, ({ storedKwh }) => storedKwh) / capacityKwh;
    reserve.update(soc, pvKw, batteryKw, { chargeKw: null, dischargeKw: null, minSoc: 0, maxSoc });
    return clamp(pvKw, reserve.lowKw, reserve.highKw) - pvKw;
  }
}
