import {
  clamp,
  type DerConfig,
  INSTANT_RESPONSE,
  rampLimitKw,
  withResponse,
} from '@sunkeel/contracts';
import { withinLimits } from './bound/battery-limits.js';
import { BatteryModel } from './estimate/battery-model.js';
import { ChargeReserve } from './bound/charge-reserve.js';
import { GlidingAverage } from './wish/gliding-average.js';
import { PvForecast } from './estimate/pv-forecast.js';
import { RampGuard } from './bound/ramp-guard.js';
import {
  type GatewaySmoother,
  isKnown,
  type OutputTarget,
  type Setpoint,
  type SmootherInput,
} from './smoother.js';

interface Plan {
  outputKw: number;
  limitedBy: Setpoint['limitedBy'];
}

/**
 * The moving average, then the charge reserve, the ramp guard and the battery's limits. Later steps
 * win. All of them plan for the cycle in which the set-point will act.
 */
export class AdaptiveSmoother implements GatewaySmoother {
  private readonly forecast: PvForecast;
  private readonly battery: BatteryModel;
  private readonly average: GlidingAverage;
  private readonly reserve: ChargeReserve;
  private readonly guard: RampGuard;
  private readonly delayCycles: number;
  private readonly runDownKw: number;
  /** Null after a cycle with no PV reading, when the guard's history no longer holds. */
  private previousPvKw: number | null = null;
  private driving = false;
  private following = false;

  constructor(private readonly der: DerConfig) {
    const { cycleSeconds = 1, response } = withResponse(der, INSTANT_RESPONSE);
    const delayCycles = Math.round(response.delaySeconds / cycleSeconds);
    this.delayCycles = delayCycles;
    this.runDownKw = (rampLimitKw(der) * cycleSeconds) / 60;
    this.forecast = new PvForecast(der.pvKw, delayCycles, cycleSeconds);
    this.battery = new BatteryModel(response, der.batteryKw, delayCycles, cycleSeconds);
    this.average = new GlidingAverage(der);
    this.guard = new RampGuard(rampLimitKw(der), delayCycles, cycleSeconds);
    this.reserve = new ChargeReserve(der, cycleSeconds);
  }

  step(input: SmootherInput): Setpoint {
    const { pvKw, soc, deviceLimits, target } = input;
    if (!isKnown(soc)) {
      this.observe(pvKw, input.batteryKw);
      return { batteryKw: 0, limitedBy: isKnown(pvKw) ? 'unknown-soc' : 'unknown-pv' };
    }
    const { battery, guard, reserve } = this;
    const batteryKw = this.readBattery(input.batteryKw);
    if (!isKnown(pvKw)) return this.runDown(soc, input);
    const forecastKw = this.readPv(pvKw, batteryKw);

    reserve.update(soc, pvKw, batteryKw, deviceLimits);
    // A DER's own limit counts from where the last target left it.
    if (this.following && !target) guard.start(guard.latestKw, batteryKw);
    this.following = Boolean(target);
    const { outputKw, limitedBy } = target
      ? this.planOnTarget(forecastKw, target)
      : this.planAlone(forecastKw, batteryKw, input);

    const wish = { batteryKw: battery.setpointFor(outputKw - forecastKw), limitedBy };
    const setpoint = withinLimits(this.der, wish, forecastKw, soc, deviceLimits);
    battery.write(setpoint.batteryKw);
    if (setpoint.batteryKw === wish.batteryKw) guard.record(outputKw);
    else guard.recordForced(forecastKw + battery.plannedKw);
    return setpoint;
  }

  observe(pvKw: number | null, batteryKw?: number | null): void {
    this.driving = false;
    if (!isKnown(pvKw)) return this.losePv();
    const forecastKw = this.readPv(pvKw, batteryKw ?? 0);
    this.average.skip(forecastKw);
    this.guard.recordForced(forecastKw + (batteryKw ?? 0));
  }

  overrule(batteryKw: number | null): void {
    const { latestKw: forecastKw } = this.forecast;
    this.driving = false;
    this.average.pause();
    if (forecastKw !== null) this.guard.replaceLatest(forecastKw + (batteryKw ?? 0));
  }

  private planOnTarget(forecastKw: number, { lowKw, highKw }: OutputTarget): Plan {
    this.average.skip(forecastKw);
    const outputKw = clamp(forecastKw, lowKw, highKw);
    return { outputKw, limitedBy: outputKw === forecastKw ? null : 'target' };
  }

  private planAlone(forecastKw: number, batteryKw: number, input: SmootherInput): Plan {
    const { guard, reserve } = this;
    const averageKw = this.average.next(forecastKw, input.windowSeconds, true, batteryKw);
    // An average lags. Following it away from PV would spend the battery on making a ramp.
    const smoothKw = clamp(
      averageKw,
      Math.min(forecastKw, guard.latestKw),
      Math.max(forecastKw, guard.latestKw),
    );
    const wishKw = input.rampOut ? forecastKw : clamp(smoothKw, reserve.lowKw, reserve.highKw);
    const outputKw = guard.allow(wishKw, this.forecast.changeKw, reserve.neededRampKw);
    if (outputKw !== wishKw) return { outputKw, limitedBy: 'ramp' };
    return { outputKw, limitedBy: input.rampOut || wishKw === smoothKw ? null : 'reserve' };
  }

  /** The battery's power now: as measured, or else as expected. */
  private readBattery(measuredKw: number | null | undefined): number {
    if (!this.driving) this.battery.settle(measuredKw ?? 0);
    else if (isKnown(measuredKw)) this.battery.measure(measuredKw);
    this.driving = true;
    return measuredKw ?? this.battery.expectedKw;
  }

  /** Tells the guard the measured output, and gives the forecast of PV. */
  private readPv(pvKw: number, batteryKw: number): number {
    const { forecast, guard, previousPvKw } = this;
    if (previousPvKw === null) guard.start(pvKw + batteryKw, batteryKw);
    else {
      // With no delay, the reading shows the set-point that went with the previous cycle's PV.
      const outputKw = (this.delayCycles === 0 ? previousPvKw : pvKw) + batteryKw;
      guard.measure(outputKw, Math.hypot(forecast.noise.bandKw, this.battery.noise.bandKw));
    }
    this.previousPvKw = pvKw;
    return forecast.next(pvKw);
  }

  private losePv(): void {
    this.previousPvKw = null;
    this.forecast.restart();
    this.average.skip(null);
  }

  /** With PV unknown there is no output to guard, so the battery's own power falls at the limit. */
  private runDown(soc: number, { deviceLimits }: SmootherInput): Setpoint {
    const { battery, runDownKw } = this;
    this.losePv();
    const powerKw = battery.plannedKw - clamp(battery.plannedKw, -runDownKw, runDownKw);
    const wish: Setpoint = { batteryKw: battery.setpointFor(powerKw), limitedBy: 'unknown-pv' };
    const setpoint = withinLimits(this.der, wish, Infinity, soc, deviceLimits);
    battery.write(setpoint.batteryKw);
    return setpoint;
  }
}
