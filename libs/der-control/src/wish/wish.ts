import { clamp } from '@sunkeel/contracts';
import type { Bounds } from '../bound/bounds.js';
import { isRampingOut } from '../bound/letting-go.js';
import type { ControlInput } from '../cycle.js';
import { GlidingAverage } from './gliding-average.js';

/** The third step of a cycle: the output that is wished for, before the rules bound it. */
export class Wish {
  private readonly average: GlidingAverage;

  constructor(cycleSeconds: number) {
    this.average = new GlidingAverage(cycleSeconds);
  }

  /** The dispatcher's target, or else the window's average of PV plus the base power. */
  next(
    input: ControlInput,
    pvKw: number,
    baseKw: number,
    batteryKw: number,
    bounds: Bounds,
  ): number {
    const { mode, target, windowSeconds = 1 } = input;
    if (isRampingOut(mode) || target) {
      this.skip(pvKw);
      return isRampingOut(mode) ? pvKw : clamp(pvKw, target!.lowKw, target!.highKw);
    }
    const averageKw = this.average.next(
      pvKw,
      windowSeconds,
      batteryKw - baseKw,
      bounds.runDownKw,
      true,
    );
    // An average lags. Following it away from PV would spend the battery on making a ramp.
    const latestKw = bounds.guard.latestKw - baseKw;
    return baseKw + clamp(averageKw, Math.min(pvKw, latestKw), Math.max(pvKw, latestKw));
  }

  /** The moving average of Seyedi 2019, equation 22, with nothing added. */
  published(input: ControlInput, pvKw: number, batteryKw: number, glideKw: number): number {
    const { mode, windowSeconds = 1, glide = false } = input;
    const rampOut = isRampingOut(mode);
    return this.average.next(
      pvKw,
      rampOut ? 1 : windowSeconds,
      batteryKw,
      glideKw,
      glide || rampOut,
    );
  }

  /** A cycle in which nothing is wished. Null is a PV power that is unknown. */
  skip(pvKw: number | null): void {
    this.average.skip(pvKw);
  }

  /** The battery did not follow this cycle's wish, so the next starts from the present output. */
  pause(): void {
    this.average.pause();
  }
}
