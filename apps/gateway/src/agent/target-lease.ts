import type { TargetMessage } from '@sunkeel/contracts';
import type { TimeSource } from './lease.js';

/** From the start of the second that a target answers: it serves the cycles of the next three. */
const LEASE_MS = 3900;
/** A dispatcher that has been silent for this long may be replaced by any other. */
const SILENCE_MS = 1500;

/** The dispatcher's latest output target, for as long as it holds. */
export class TargetLease {
  private held: { target: TargetMessage; arrivedMs: number; endsMs: number } | null = null;

  constructor(private readonly time: TimeSource) {}

  get current(): TargetMessage | null {
    return this.held && this.time.steadyMs() < this.held.endsMs ? this.held.target : null;
  }

  /** Its `time` is this gateway's own stamp, so its age does not depend on the centre's clock. */
  receive(target: TargetMessage): void {
    const { held } = this;
    const steadyMs = this.time.steadyMs();
    const ageMs = this.time.nowMs() - Date.parse(target.time);
    if (ageMs < 0 || ageMs >= LEASE_MS) return;
    // Of two dispatchers that drive at once, the one whose id sorts later is about to give way.
    if (
      held &&
      target.dispatcher > held.target.dispatcher &&
      steadyMs - held.arrivedMs < SILENCE_MS
    )
      return;
    this.held = { target, arrivedMs: steadyMs, endsMs: steadyMs + LEASE_MS - ageMs };
  }
}
