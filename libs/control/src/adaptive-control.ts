import {
  type ControlSettings,
  type DecisionReason,
  type Estimate,
  type FeederPolicy,
  hasBattery,
  toMs,
  type ZoneEvent,
} from '@sunkeel/contracts';
import { neighbourReason, ownEventsReason, releaseReason } from './reasons.js';
import { accumulateSimilarity } from './similarity-history.js';
import type { ControlState, Decision, ZoneControl } from './state.js';
import { windowCap } from './window-cap.js';

/** Less similarity than this is ignored. It only decays towards 0, and (25) rounds it up to a step. */
const LEAST_HISTORY = 0.5;

interface Request {
  seconds: number;
  reason: DecisionReason;
  causes: ZoneEvent[];
}

/**
 * Seyedi 2019, Algorithm 4, with its equations' numbers in brackets, run on each event as it opens.
 * Windows are capped, and are halved after a quiet time. It updates `state` in place.
 */
export function decideAdaptively(
  feeder: FeederPolicy,
  state: ControlState,
  { throughMs, events, interval }: Estimate,
): Decision[] {
  const { control } = feeder;
  const driving = events.filter((e) => e.cause === 'der' && Object.hasOwn(state.zones, e.zone));
  const fresh = driving.filter((event) => event.detectedAtMs > (state.throughMs ?? -Infinity));
  const decisions: Decision[] = [];

  for (const { id, der } of feeder.zones.filter(hasBattery)) {
    const zone = state.zones[id];
    const widening = widen(id, zone, fresh, control);
    // A revised event was still under way, so the quiet time starts again.
    if (widening || driving.some((event) => event.zone === id)) zone.quietSinceMs = throughMs;
    const request = widening ?? release(zone, throughMs, control) ?? hold(zone);
    const cap = windowCap(der, control);
    const windowSeconds = Math.min(request.seconds, cap.seconds);
    if (windowSeconds === zone.windowSeconds) continue;
    zone.windowSeconds = windowSeconds;
    decisions.push({
      zone: id,
      windowSeconds,
      askedSeconds: request.seconds,
      limitedBy: windowSeconds < request.seconds ? cap.name : null,
      reason: request.reason,
      events: request.causes.map(({ zone, keyMs }) => ({ zone, keyMs })),
    });
  }

  if (interval !== null) {
    const halfLives = (interval.endMs - interval.startMs) / toMs(control.similarityHalfLifeSeconds);
    accumulateSimilarity(state, interval.similarity, 0.5 ** halfLives);
  }
  return decisions;
}

/** When a cloud reaches one zone, the zones that usually share its clouds widen their windows too. */
function widen(
  id: string,
  zone: ZoneControl,
  fresh: ZoneEvent[],
  { adaptiveStepSeconds }: ControlSettings,
): Request | null {
  const own = fresh.filter((event) => event.zone === id);
  if (own.length > 0) {
    const seconds = zone.windowSeconds + own.length * adaptiveStepSeconds; // (24)
    return { seconds, reason: ownEventsReason(own), causes: own };
  }
  const causes = fresh.filter((event) => zone.similarity[event.zone] >= LEAST_HISTORY);
  if (causes.length === 0) return null;
  const active = new Set(causes.map((event) => event.zone)); // (23)
  const history = [...active].reduce((sum, other) => sum + zone.similarity[other], 0);
  const seconds = zone.windowSeconds + Math.ceil(history) * adaptiveStepSeconds; // (25)
  return { seconds, reason: neighbourReason(causes), causes };
}

function release(zone: ZoneControl, nowMs: number, control: ControlSettings): Request | null {
  zone.quietSinceMs = Math.min(zone.quietSinceMs ?? nowMs, nowMs);
  if (zone.windowSeconds <= control.initialWindowSeconds) return null;
  if (nowMs - zone.quietSinceMs < toMs(control.releaseSeconds)) return null;
  zone.quietSinceMs = nowMs;
  // A window within half a step of the initial one goes straight there, which saves commands.
  const half = Math.floor(zone.windowSeconds / 2);
  const worthKeeping = half - control.initialWindowSeconds >= control.adaptiveStepSeconds / 2;
  return {
    seconds: worthKeeping ? half : control.initialWindowSeconds,
    reason: releaseReason(control.releaseSeconds),
    causes: [],
  };
}

/** Asks for the same window. That makes a command only if a new site file has lowered the cap. */
function hold(zone: ZoneControl): Request {
  const reason = { code: 'cap', text: 'The window was longer than its cap' } as const;
  return { seconds: zone.windowSeconds, reason, causes: [] };
}
