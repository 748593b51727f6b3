import {
  dersOf,
  type Estimate,
  type FeederConfig,
  hasDer,
  limitsOf,
  type Mode,
  type Order,
  type Policy,
} from '@sunkeel/contracts';
import { decide } from '../decide.js';
import { effectiveMode, hasLapsed, isStopped } from '../effective-mode.js';
import type { GatewayReport } from '../gateway-reports.js';
import { type ControlState, controlStateOf, windowsOf } from '../state.js';
import { CommandBook, type DerCommands, type NewCommand } from './command-book.js';
import { adoptedStop, hasResumed, hasUnreleasedStop, heldSequence } from './held-stops.js';
import { intentOfDecision, intentOfMode } from './intents.js';

export interface CycleInputs {
  /** As the previous cycle left the feeder. */
  before: { policy: Policy | null; state: object | null; modes: Record<string, Mode> };
  orders: Order[];
  ders: Map<string, DerCommands>;
  estimates: Estimate[];
}

export interface CycleOutcome {
  atMs: number;
  state: ControlState;
  modes: Record<string, Mode>;
  lapsedOrders: Order[];
  /** Orders for the stops that hold without one. */
  adoptedStops: Order[];
  /** The DERs whose release has reached their gateway. */
  resumed: string[];
  /** The DERs whose stored command is no longer in force. */
  retired: string[];
  commands: NewCommand[];
}

/** One control cycle of a feeder: it applies the waiting estimates in order, then the orders. */
export function runCycle(
  feeder: FeederConfig,
  { before, orders: stored, ders, estimates }: CycleInputs,
  nowMs: number,
  reportOf: (der: string) => GatewayReport,
): CycleOutcome {
  const dersWhere = (test: typeof hasResumed): string[] =>
    dersOf([feeder]).filter(
      (der) => !isStopped(feeder.id, der, stored) && test(ders.get(der)!, reportOf(der).telemetry),
    );
  const adoptedStops = dersWhere(hasUnreleasedStop).map(adoptedStop);
  const resumed = dersWhere(hasResumed);
  for (const der of resumed) ders.get(der)!.released = false;
  const orders = [...stored, ...adoptedStops];

  const book = new CommandBook(feeder.id, nowMs, ders, (der) =>
    heldSequence(reportOf(der).telemetry),
  );
  const zones = new Map(
    feeder.zones
      .filter(hasDer)
      .map((zone) => [zone.id, { zone, ...effectiveMode(feeder, zone.der.id, orders, nowMs) }]),
  );

  let state = controlStateOf(feeder, before);
  for (const estimate of estimates) {
    const previousWindows = windowsOf(feeder, state);
    const outcome = decide(feeder, state, estimate);
    state = outcome.state;
    for (const decision of outcome.decisions) {
      const { zone, mode } = zones.get(decision.zone)!;
      book.add(zone, intentOfDecision(feeder.id, decision, mode), {
        previousWindowSeconds: previousWindows[zone.id],
        decidedAtMs: estimate.throughMs,
      });
    }
  }

  const windows = windowsOf(feeder, state);
  const previousModes = new Map(Object.entries(before.modes));
  const { initialWindowSeconds } = feeder.control;
  for (const { zone, mode, order } of zones.values()) {
    const der = zone.der.id;
    const record = ders.get(der)!;
    const previousWindowSeconds = record.inForce?.windowSeconds ?? initialWindowSeconds;
    if (mode === 'shadow' && !record.inForce?.letGo) book.retire(der);
    const intent = intentOfMode({
      ...record,
      ...reportOf(der),
      mode,
      order,
      previousMode: previousModes.get(der) ?? feeder.mode,
      automaticWindowSeconds: windows[zone.id],
      initialWindowSeconds,
      limits: () => limitsOf({ feeder, zone }),
    });
    if (intent) book.add(zone, intent, { previousWindowSeconds, decidedAtMs: nowMs });
  }

  return {
    atMs: nowMs,
    state,
    modes: Object.fromEntries([...zones.values()].map(({ zone, mode }) => [zone.der.id, mode])),
    lapsedOrders: orders.filter((order) => hasLapsed(order, nowMs)),
    adoptedStops,
    resumed,
    retired: [...book.retired],
    commands: book.commands,
  };
}
