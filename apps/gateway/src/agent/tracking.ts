const PATIENCE_CYCLES = 5;
/** An inverter takes a moment, so anything between its last few set-points counts as following. */
const LAG_CYCLES = 3;
const TOLERANCE_OF_RATING = 0.02;

/** Notices a battery that takes its set-points and does something else. */
export class Tracking {
  private recentKw: number[] = [];
  private misses = 0;

  constructor(private readonly ratingKw: number) {}

  /** Once a cycle. Gives the fault, or null. */
  check(setpointKw: number | null, measuredKw: number | null): string | null {
    if (setpointKw === null || measuredKw === null) {
      this.recentKw = [];
      this.misses = 0;
      return null;
    }
    this.recentKw = [...this.recentKw.slice(-LAG_CYCLES), setpointKw];
    const toleranceKw = TOLERANCE_OF_RATING * this.ratingKw;
    const following =
      measuredKw >= Math.min(...this.recentKw) - toleranceKw &&
      measuredKw <= Math.max(...this.recentKw) + toleranceKw;
    // Counting down, not resetting, keeps the fault up while a set-point sweeps past a stuck value.
    this.misses = Math.max(0, Math.min(2 * PATIENCE_CYCLES, this.misses + (following ? -1 : 1)));
    if (this.misses < PATIENCE_CYCLES) return null;
    const [measured, told] = [measuredKw.toFixed(1), setpointKw.toFixed(1)];
    return `battery: does not follow its set-point (measures ${measured} kW, told ${told} kW)`;
  }
}
