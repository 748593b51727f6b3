import { type Clock, ScaledClock } from '@sunkeel/platform';
import type { TimeSource } from './agent/lease.js';

/** A scaled clock follows the wall clock and steps with it. A simulated one is steady already. */
export function timeSourceOf(clock: Clock): TimeSource {
  const nowMs = (): number => clock.now();
  if (!(clock instanceof ScaledClock)) return { nowMs, steadyMs: nowMs };
  return { nowMs, steadyMs: () => performance.now() * clock.speed };
}
