import { type DerConfig, rampLimitKw } from '@sunkeel/contracts';
import { withinLimits } from './battery-limits.js';
import { GlidingAverage } from './gliding-average.js';
import { isKnown, type Setpoint, type Smoother, type SmootherInput } from './smoother.js';

/** Equation 22 as published, within the battery's limits. */
export class PaperSmoother implements Smoother {
  private readonly average: GlidingAverage;

  constructor(private readonly der: DerConfig) {
    this.average = new GlidingAverage(rampLimitKw(der) / 60);
  }

  step({ pvKw, soc, windowSeconds, glide = false }: SmootherInput): Setpoint {
    if (!isKnown(pvKw) || !isKnown(soc)) {
      this.observe(pvKw);
      return { batteryKw: 0, limitedBy: isKnown(pvKw) ? 'unknown-soc' : 'unknown-pv' };
    }
    const batteryKw = this.average.next(pvKw, windowSeconds, glide) - pvKw; // (22)
    return withinLimits(this.der, { batteryKw, limitedBy: null }, pvKw, soc);
  }

  observe(pvKw: number | null): void {
    this.average.skip(isKnown(pvKw) ? pvKw : null);
  }
}
