/** The parts of version 0.2's smoothers. Each passes its calls to the part that does that work now. */
import { clamp, type DerConfig, minuteRule, rampLimitKw } from '@sunkeel/contracts';
import type { DeviceLimits } from '@sunkeel/der-control';
import { highestSoc, lowestSoc } from '../../der-control/src/allocate/battery-limits.js';
import { Band } from '../../der-control/src/bound/band.js';
import { ChargeReserve as Reserve } from '../../der-control/src/bound/charge-reserve.js';
import { NO_OUTLOOK } from '../../der-control/src/bound/margin.js';
import { RampGuard as Guard } from '../../der-control/src/bound/ramp-guard.js';
import { ChargeEstimate } from '../../der-control/src/estimate/charge-estimate.js';
import { PvForecast as Forecast } from '../../der-control/src/estimate/pv-forecast.js';
import type { ReadingNoise } from '../../der-control/src/estimate/reading-noise.js';
import type { ReadingSettings } from '../../der-control/src/estimate/settings.js';
import { GlidingAverage as Average } from '../../der-control/src/wish/gliding-average.js';

/** Version 0.2 believed every reading, and bridged none. */
export function exactReadings(cycleSeconds: number): ReadingSettings {
  return { cycleSeconds, exact: true, bridgeSeconds: 0, chargeBridgeSeconds: 0 };
}

export class GlidingAverage {
  private readonly average: Average;
  private readonly glideKw: number;

  constructor(der: DerConfig) {
    const { cycleSeconds = 1 } = der;
    this.average = new Average(cycleSeconds);
    this.glideKw = (rampLimitKw(der) * cycleSeconds) / 60;
  }

  next(pvKw: number, windowSeconds: number, glide: boolean, batteryKw: number): number {
    return this.average.next(pvKw, windowSeconds, batteryKw, this.glideKw, glide);
  }

  skip(pvKw: number | null): void {
    this.average.skip(pvKw);
  }

  pause(): void {
    this.average.pause();
  }
}

export class ChargeReserve {
  lowKw = 0;
  highKw = 0;
  neededRampKw = 0;
  private readonly reserve: Reserve;
  private readonly charge: ChargeEstimate;

  constructor(
    private readonly der: DerConfig,
    cycleSeconds: number,
  ) {
    const settings = {
      ratingKw: der.pvKw,
      capacityKwh: der.batteryKwh,
      cycleSeconds,
      curtails: false,
    };
    this.reserve = new Reserve([minuteRule(rampLimitKw(der))], settings);
    this.charge = new ChargeEstimate(exactReadings(cycleSeconds));
  }

  update(readSoc: number, pvKw: number, batteryKw: number, device?: DeviceLimits | null): void {
    const { der, reserve, charge } = this;
    charge.read(readSoc, batteryKw, der.batteryKwh);
    const kwhAt = (soc: number): number => (soc - lowestSoc(der, device)) * der.batteryKwh;
    reserve.update(kwhAt(charge.soc ?? readSoc), kwhAt(highestSoc(der, device)), pvKw, batteryKw);
    this.lowKw = reserve.lowKw;
    this.highKw = reserve.highKw;
    this.neededRampKw = reserve.neededKwPerMinute;
  }
}

export class PvForecast {
  readonly noise: ReadingNoise;
  changeKw = 0;
  latestKw: number | null = null;
  private readonly forecast: Forecast;

  constructor(
    private readonly ratingKw: number,
    private readonly delayCycles: number,
    cycleSeconds: number,
  ) {
    this.forecast = new Forecast(ratingKw, cycleSeconds);
    this.noise = this.forecast.noise;
  }

  next(readingKw: number, aheadCycles = this.delayCycles, bounded = true): number {
    const { forecast, latestKw, ratingKw } = this;
    if (this.delayCycles === 0) return (this.latestKw = readingKw);
    if (latestKw === null) forecast.restart(readingKw);
    forecast.advance();
    forecast.correct(readingKw, 1);
    const aheadKw = forecast.aheadKw(aheadCycles);
    const kw = bounded
      ? clamp(aheadKw, Math.min(readingKw, 0), Math.max(readingKw, ratingKw))
      : aheadKw;
    this.changeKw = kw - (latestKw ?? kw);
    return (this.latestKw = kw);
  }

  restart(): void {
    this.latestKw = null;
  }
}

export class RampGuard {
  private readonly guard: Guard;
  private readonly band = new Band();

  constructor(
    limitKw: number,
    private readonly delayCycles: number,
    cycleSeconds: number,
    caution = 1,
  ) {
    // A limit per minute in kW does not depend on the rating, which this class was never told.
    const settings = { ratingKw: Infinity, cycleSeconds, delayCycles };
    this.guard = new Guard([minuteRule(limitKw)], settings, caution);
    this.guard.start(0, 0);
  }

  get latestKw(): number {
    return this.guard.latestKw;
  }

  measure(outputKw: number, noiseBandKw: number): void {
    this.guard.measure(outputKw, noiseBandKw);
  }

  allow(wishKw: number, pvChangeKw: number, neededRampKw: number): number {
    this.guard.narrow(this.band.open(), {
      ...NO_OUTLOOK,
      pvChangeKw,
      neededKwPerMinute: neededRampKw,
    });
    return this.band.nearest(wishKw);
  }

  record(outputKw: number): void {
    this.guard.plan(outputKw);
  }

  recordForced(outputKw: number): void {
    this.guard.planForced(outputKw);
  }

  resume(outputKw: number): void {
    if (this.delayCycles > 0) this.guard.replacePlans(outputKw, this.delayCycles);
  }

  replaceLatest(outputKw: number): void {
    this.guard.replacePlans(outputKw, 1);
  }

  start(outputKw: number, batteryKw: number): void {
    this.guard.start(outputKw, batteryKw);
  }
}
