import { type DerConfig, rampLimitKw } from '@sunkeel/contracts';
import { withinLimits } from './battery-limits.js';
import { ChargeReserve } from './charge-reserve.js';
import { GlidingAverage } from './gliding-average.js';
import { RampGuard } from './ramp-guard.js';
import { isKnown, type Setpoint, type Smoother, type SmootherInput } from './smoother.js';

/** Equation 22, then charge recovery, the ramp guard and the battery's limits. Later steps win. */
export class AdaptiveSmoother implements Smoother {
  private readonly average: GlidingAverage;
  private readonly guard: RampGuard;
  private readonly reserve: ChargeReserve;
  private outputKnown = false;

  constructor(private readonly der: DerConfig) {
    this.average = new GlidingAverage(rampLimitKw(der) / 60);
    this.guard = new RampGuard(der);
    this.reserve = new ChargeReserve(der, this.guard);
  }

  step({ pvKw, soc, windowSeconds }: SmootherInput): Setpoint {
    if (!isKnown(pvKw) || !isKnown(soc)) {
      this.observe(pvKw);
      return { batteryKw: 0, limitedBy: isKnown(pvKw) ? 'unknown-soc' : 'unknown-pv' };
    }
    const { guard, reserve } = this;
    if (!this.outputKnown) guard.settle(pvKw);
    this.outputKnown = true;

    const averageKw = this.average.next(pvKw, windowSeconds, true); // (22)
    // An average lags. Following it away from PV would spend the battery on making a ramp.
    const smoothKw = clamp(
      averageKw,
      Math.min(pvKw, guard.latestKw),
      Math.max(pvKw, guard.latestKw),
    );

    reserve.update(soc, pvKw);
    const reservedKw = clamp(smoothKw, reserve.lowKw, reserve.highKw);
    const allowedKw = guard.allow(reservedKw);

    const limitedBy =
      allowedKw !== reservedKw ? 'ramp' : reservedKw !== smoothKw ? 'reserve' : null;
    const wish = { batteryKw: allowedKw - pvKw, limitedBy };
    const setpoint = withinLimits(this.der, wish, pvKw, soc);
    if (setpoint.batteryKw === wish.batteryKw) guard.record(allowedKw);
    else guard.recordForced(pvKw + setpoint.batteryKw);
    return setpoint;
  }

  observe(pvKw: number | null): void {
    this.average.skip(isKnown(pvKw) ? pvKw : null);
    if (!isKnown(pvKw)) this.outputKnown = false;
    else if (this.outputKnown) this.guard.recordForced(pvKw);
    else {
      this.guard.settle(pvKw);
      this.outputKnown = true;
    }
  }
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
