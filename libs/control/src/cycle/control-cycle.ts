import {
  type Estimate,
  type FeederConfig,
  hasDer,
  type Mode,
  type Order,
  type Policy,
} from '@sunkeel/contracts';
import { decide } from '../decide.js';
import { effectiveMode, hasLapsed } from '../effective-mode.js';
import { type ControlState, controlStateOf, windowsOf } from '../state.js';
import { CommandBook, type DerCommands, type NewCommand } from './command-book.js';
import { intentOfDecision, intentOfMode } from './intents.js';

export interface CycleInputs {
  /** As the previous cycle left the feeder. */
  before: { policy: Policy | null; state: object | null; modes: Record<string, Mode> };
  orders: Order[];
  ders: Map<string, DerCommands>;
  estimates: Estimate[];
}

export interface CycleOutcome {
  state: ControlState;
  modes: Record<string, Mode>;
  lapsedOrders: Order[];
  /** The DERs whose stored command is no longer in force. */
  retired: string[];
  commands: NewCommand[];
}

/** One control cycle of a feeder: it applies the waiting estimates in order, then the orders. */
export function runCycle(
  feeder: FeederConfig,
  { before, orders, ders, estimates }: CycleInputs,
  nowMs: number,
  isOnline: (der: string) => boolean,
): CycleOutcome {
  const book = new CommandBook(feeder.id, nowMs, ders);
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
    if (mode === 'shadow') book.retire(der);
    const inForce = book.inForce(der);
    const intent = intentOfMode({
      mode,
      order,
      previousMode: previousModes.get(der) ?? feeder.mode,
      automaticWindowSeconds: windows[zone.id],
      initialWindowSeconds,
      inForce,
      gatewayOnline: isOnline(der),
    });
    const previousWindowSeconds = inForce?.windowSeconds ?? initialWindowSeconds;
    if (intent) book.add(zone, intent, { previousWindowSeconds, decidedAtMs: nowMs });
  }

  return {
    state,
    modes: Object.fromEntries([...zones.values()].map(({ zone, mode }) => [zone.der.id, mode])),
    lapsedOrders: orders.filter((order) => hasLapsed(order, nowMs)),
    retired: [...book.retired],
    commands: book.commands,
  };
}
