import type { Estimate, FeederPolicy } from '@sunkeel/contracts';
import { decideAdaptively } from './adaptive-control.js';
import { decideAsPublished } from './paper-control.js';
import { type ControlState, type Decision, reconcileZones } from './state.js';

/** Takes each of a feeder's estimates once, in order. The given state is left as it was. */
export function decide(
  feeder: FeederPolicy,
  state: ControlState,
  estimate: Estimate,
): { state: ControlState; decisions: Decision[] } {
  const next = reconcileZones(feeder, state);
  const rule = feeder.policy === 'paper' ? decideAsPublished : decideAdaptively;
  const decisions = rule(feeder, next, estimate);
  next.throughMs = estimate.throughMs;
  return { state: next, decisions };
}
