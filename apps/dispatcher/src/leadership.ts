/** Shorter than a target's lease, so that the gateways notice no change of dispatcher. */
const TAKE_OVER_MS = 1800;

/**
 * Which of several dispatchers drives a feeder. The one that does says so each second, and another
 * takes over when it falls silent. If two drive at once, the one whose id sorts later gives way.
 * Times are monotonic.
 */
export class Leadership {
  private leading = false;

  constructor(
    private readonly id: string,
    private heardAtMs: number,
  ) {}

  /** A dispatcher, perhaps this one, has said that it drives the feeder. */
  heard(id: string, nowMs: number): void {
    if (id === this.id) return;
    this.heardAtMs = nowMs;
    if (id < this.id) this.leading = false;
  }

  /** Without a broker, silence says nothing of the others. */
  disconnected(nowMs: number): void {
    this.leading = false;
    this.heardAtMs = nowMs;
  }

  leads(nowMs: number): boolean {
    return (this.leading ||= nowMs - this.heardAtMs >= TAKE_OVER_MS);
  }
}
