import type { Estimate, FeederPolicy } from '@sunkeel/contracts';
import { decideAsPublished } from './paper-control.js';
import { type ControlState, type Decision, fittedTo } from './state.js';

/** Takes each of a feeder's estimates once, in order. The given state is left as it was. */
export function decide(
  feeder: FeederPolicy,
  state: ControlState,
  estimate: Estimate,
): { state: ControlState; decisions: Decision[] } {
  const next = fittedTo(feeder, state);
  return { state: next, decisions: decideAsPublished(feeder, next, estimate) };
}
