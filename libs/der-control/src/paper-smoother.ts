import type { DerConfig } from '@sunkeel/contracts';
import { withinLimits } from './bound/battery-limits.js';
import { GlidingAverage } from './wish/gliding-average.js';
import { type GatewaySmoother, isKnown, type Setpoint, type SmootherInput } from './smoother.js';

/** Seyedi 2019, equation 22, as published, within the battery's limits. */
export class PaperSmoother implements GatewaySmoother {
  private readonly average: GlidingAverage;

  constructor(private readonly der: DerConfig) {
    this.average = new GlidingAverage(der);
  }

  step(input: SmootherInput): Setpoint {
    const { pvKw, soc, glide = false, rampOut = false } = input;
    if (!isKnown(pvKw) || !isKnown(soc)) {
      this.observe(pvKw);
      return { batteryKw: 0, limitedBy: isKnown(pvKw) ? 'unknown-soc' : 'unknown-pv' };
    }
    const windowSeconds = rampOut ? 1 : input.windowSeconds;
    const outputKw = this.average.next(pvKw, windowSeconds, glide || rampOut, input.batteryKw ?? 0);
    const wish = { batteryKw: outputKw - pvKw, limitedBy: null };
    return withinLimits(this.der, wish, pvKw, soc, input.deviceLimits);
  }

  observe(pvKw: number | null): void {
    this.average.skip(isKnown(pvKw) ? pvKw : null);
  }

  overrule(): void {
    this.average.pause();
  }
}
