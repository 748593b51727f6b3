import type { ControlMode } from '../cycle.js';

/** The output comes down at this share of the pace that the ramp rules allow. */
const PACE_SHARE = 0.8;

export function isRampingOut(mode: ControlMode | undefined): boolean {
  return mode === 'ramp-out' || mode === 'shut-down';
}

/**
 * The load that export rules count on. It is the estimate, except while the gateway lets go. A
 * ramp-out ends with no limit, so the cap is lifted and the ramp rules pace the rise. A shutdown
 * ends with the limit that needs no load, so the load is counted on less and less.
 */
export class CountedLoad {
  kw = 0;
  private leftKw = Infinity;

  /** `fallKw` is how far the output may fall in a cycle. `usedKw` is the load that it now relies on. */
  next(mode: ControlMode | undefined, loadKw: number, usedKw: number, fallKw: number): void {
    const fromKw = this.leftKw < Infinity ? this.leftKw : usedKw;
    const leftKw = Math.max(fromKw - PACE_SHARE * fallKw, 0);
    this.leftKw = mode === 'shut-down' ? leftKw : Infinity;
    this.kw = mode === 'ramp-out' ? Infinity : Math.min(loadKw, this.leftKw);
  }
}
