/** The set-point of ours that the battery holds. It drops one that is not renewed in time. */
export class HeldSetpoint {
  /** Null when it holds none. */
  kw: number | null = null;
  private unwrittenCycles = 0;
  private beforeKw: number | null = null;
  private unwrittenBefore = 0;

  /** Call it once a cycle, with null if nothing is written. */
  next(setpointKw: number | null, reversionCycles: number): void {
    this.beforeKw = this.kw;
    this.unwrittenBefore = this.unwrittenCycles;
    this.correct(setpointKw, reversionCycles);
  }

  /** Replaces what `next` was told in this cycle. */
  correct(setpointKw: number | null, reversionCycles: number): void {
    this.unwrittenCycles = setpointKw === null ? this.unwrittenBefore + 1 : 0;
    this.kw = setpointKw ?? (this.unwrittenCycles < reversionCycles ? this.beforeKw : null);
  }

  /** Whether the battery will drop its set-point within this many cycles, as nothing renews it. */
  lapsesWithin(cycles: number, reversionCycles: number): boolean {
    return this.unwrittenCycles > 0 && this.unwrittenCycles + cycles >= reversionCycles;
  }

  drop(): void {
    this.kw = this.beforeKw = null;
  }
}
