import { clamp } from '@sunkeel/contracts';
import type { SetpointLimit } from '../setpoint.js';

/** Why an output may go no further. */
export interface Constraint {
  limitedBy: SetpointLimit;
  rule: string | null;
}

/** The outputs that are still allowed. Each constraint narrows it, and a later one cannot widen it. */
export class Band {
  lowKw = -Infinity;
  highKw = Infinity;
  lowBy: Constraint | null = null;
  highBy: Constraint | null = null;

  open(): this {
    this.lowKw = -Infinity;
    this.highKw = Infinity;
    this.lowBy = this.highBy = null;
    return this;
  }

  /** Where the two do not overlap, the band shrinks to its nearest edge. NaN narrows nothing. */
  narrow(lowKw: number, highKw: number, by: Constraint): void {
    if (lowKw > this.lowKw) {
      this.lowBy = lowKw > this.highKw ? this.highBy : by;
      this.lowKw = Math.min(lowKw, this.highKw);
    }
    if (highKw < this.highKw) {
      this.highBy = highKw < this.lowKw ? this.lowBy : by;
      this.highKw = Math.max(highKw, this.lowKw);
    }
  }

  nearest(wishKw: number): number {
    return clamp(wishKw, this.lowKw, this.highKw);
  }

  /** The constraint that keeps the output from this wish, if one does. */
  binding(wishKw: number): Constraint | null {
    return wishKw < this.lowKw ? this.lowBy : wishKw > this.highKw ? this.highBy : null;
  }
}
