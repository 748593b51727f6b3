import type { FeederPolicy, Reason } from '@sunkeel/contracts';

export interface EventKey {
  zone: string;
  keyMs: number;
}

export interface ZoneControl {
  windowSeconds: number;
  /** The sum of past Γ with each other zone: the inner sum of equation 25. */
  similarity: Record<string, number>;
  /** `adaptive`: when the zone last had an event, a warning or a release. */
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
  limitedBy: string | null;
  reason: Reason;
  /** The events that led to it. */
  events: EventKey[];
}

export function initialControlState(feeder: FeederPolicy): ControlState {
  return fittedTo(feeder, { version: 1, zones: {} });
}

export function windowsOf(feeder: FeederPolicy, state: ControlState): Record<string, number> {
  const { zones } = fittedTo(feeder, state);
  return Object.fromEntries(feeder.zones.map(({ id }) => [id, zones[id].windowSeconds]));
}

/** A copy with just the feeder's present zones. A new zone starts at W(1) with no history. */
export function fittedTo(feeder: FeederPolicy, state: ControlState): ControlState {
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

/** A zone may be named `constructor`. */
export function own<T>(record: Record<string, T>, key: string): T | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}
