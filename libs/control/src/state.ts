import type { DecisionReason, FeederPolicy, Policy, WindowLimit } from '@sunkeel/contracts';

export interface EventKey {
  zone: string;
  keyMs: number;
}

export interface ZoneControl {
  windowSeconds: number;
  /** The sum of past Γ with each other zone: the inner sum of Seyedi 2019, equation 25. */
  similarity: Record<string, number>;
  /** `adaptive`: when the zone's window was last widened or halved, or an event was last open. */
  quietSinceMs?: number;
}

/** Plain JSON, of a size that depends only on the number of zones. */
export interface ControlState {
  version: 1;
  /** Of the latest estimate. An event detected by then has been counted. */
  throughMs?: number;
  zones: Record<string, ZoneControl>;
}

/** A change of one zone's window. */
export interface Decision {
  zone: string;
  windowSeconds: number;
  /** What the rule gave before any limit. */
  askedSeconds: number;
  limitedBy: WindowLimit | null;
  reason: DecisionReason;
  /** The events that led to it. */
  events: EventKey[];
}

export function initialControlState(feeder: FeederPolicy): ControlState {
  return reconcileZones(feeder, { version: 1, zones: {} });
}

/** A feeder starts afresh when its policy changes: one policy's windows mean nothing to another. */
export function controlStateOf(
  feeder: FeederPolicy,
  stored: { policy: Policy | null; state: object | null } | undefined,
): ControlState {
  return stored?.policy === feeder.policy
    ? (stored.state as ControlState)
    : initialControlState(feeder);
}

export function windowsOf(feeder: FeederPolicy, state: ControlState): Record<string, number> {
  const { zones } = reconcileZones(feeder, state);
  return Object.fromEntries(feeder.zones.map(({ id }) => [id, zones[id].windowSeconds]));
}

/** A copy with just the feeder's present zones. A new zone starts at W(1) with no history. */
export function reconcileZones(feeder: FeederPolicy, state: ControlState): ControlState {
  const zones: ControlState['zones'] = {};
  for (const { id } of feeder.zones) {
    const stored = own(state.zones, id);
    const similarity: ZoneControl['similarity'] = {};
    for (const other of feeder.zones) {
      if (other.id !== id) similarity[other.id] = (stored && own(stored.similarity, other.id)) ?? 0;
    }
    zones[id] = { windowSeconds: feeder.control.initialWindowSeconds, ...stored, similarity };
  }
  return { ...state, zones };
}

/** Looks up own keys only, because a zone may be named `constructor`. */
export function own<T>(record: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}
