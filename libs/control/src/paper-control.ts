import {
  type DecisionReason,
  type Estimate,
  type FeederPolicy,
  hasBattery,
  MAX_WINDOW_SECONDS,
  type ZoneEvent,
} from '@sunkeel/contracts';
import { neighbourReason, ownEventsReason } from './reasons.js';
import { accumulateSimilarity } from './similarity-history.js';
import type { ControlState, Decision } from './state.js';

/** Seyedi 2019, Algorithm 4, with its equations' numbers in brackets. It updates `state` in place. */
export function decideAsPublished(
  feeder: FeederPolicy,
  state: ControlState,
  { events, interval }: Estimate,
): Decision[] {
  if (interval === null) return [];
  const driving = events.filter((e) => e.cause === 'der' && Object.hasOwn(state.zones, e.zone));
  const active = [...new Set(driving.map((event) => event.zone))]; // (23)
  const decisions: Decision[] = [];

  function widen(id: string, steps: number, reason: DecisionReason, causes: ZoneEvent[]): void {
    const zone = state.zones[id];
    const askedSeconds = zone.windowSeconds + steps * feeder.control.stepSeconds;
    const windowSeconds = Math.min(askedSeconds, MAX_WINDOW_SECONDS);
    if (windowSeconds === zone.windowSeconds) return;
    zone.windowSeconds = windowSeconds;
    decisions.push({
      zone: id,
      windowSeconds,
      askedSeconds,
      limitedBy: windowSeconds < askedSeconds ? 'max-window' : null,
      reason,
      events: causes.map(({ zone, keyMs }) => ({ zone, keyMs })),
    });
  }

  for (const { id } of feeder.zones.filter(hasBattery)) {
    if (active.includes(id)) {
      const causes = driving.filter((event) => event.zone === id);
      widen(id, causes.length, ownEventsReason(causes), causes); // (24)
      continue;
    }
    const { similarity } = state.zones[id];
    const history = active.reduce((sum, other) => sum + similarity[other], 0);
    const causes = driving.filter((event) => similarity[event.zone] > 0);
    widen(id, Math.ceil(history), neighbourReason(causes), causes); // (25)
  }
  // Equation 25 sums over earlier intervals only, so this one joins the history last.
  accumulateSimilarity(state, interval.similarity, 1);
  return decisions;
}
