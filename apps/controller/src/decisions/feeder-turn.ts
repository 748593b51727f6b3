import {
  type Estimate,
  type FeederConfig,
  type Mode,
  type Order,
  rulingFor,
} from '@sunkeel/contracts';
import { type ControlState, decide, windowsOf } from '@sunkeel/control';
import { controlStateOf, type FeederStateRow } from '@sunkeel/record';
import { CommandBook, type DerRecord, type NewCommand } from './command-book.js';
import { intentOfDecision, intentOfMode } from './intents.js';

export interface TurnInputs {
  /** As the last turn left the feeder. */
  before: Pick<FeederStateRow, 'policy' | 'state' | 'modes'>;
  orders: Order[];
  ders: Map<string, DerRecord>;
  estimates: Estimate[];
}

export interface TurnOutcome {
  atMs: number;
  state: ControlState;
  modes: Record<string, Mode>;
  /** The DERs whose stored command is no longer in force. */
  retired: string[];
  commands: NewCommand[];
}

/** Applies the feeder's waiting estimates in order, then the operators' orders. */
export function takeTurn(
  feeder: FeederConfig,
  { before: row, orders, ders, estimates }: TurnInputs,
  nowMs: number,
  isOnline: (der: string) => boolean,
): TurnOutcome {
  const book = new CommandBook(feeder.id, nowMs, ders);
  const zones = new Map(
    feeder.zones.map((zone) => [
      zone.id,
      { zone, ruling: rulingFor(feeder, zone.der.id, orders, nowMs) },
    ]),
  );

  let state = controlStateOf(feeder, row);
  for (const estimate of estimates) {
    const before = windowsOf(feeder, state);
    const outcome = decide(feeder, state, estimate);
    state = outcome.state;
    for (const decision of outcome.decisions) {
      const { zone, ruling } = zones.get(decision.zone)!;
      book.add(zone, intentOfDecision(feeder.id, decision, ruling.mode), {
        previousWindowSeconds: before[zone.id],
        decidedAtMs: estimate.throughMs,
      });
    }
  }

  const windows = windowsOf(feeder, state);
  const previousModes = new Map(Object.entries(row.modes));
  const { initialWindowSeconds } = feeder.control;
  for (const { zone, ruling } of zones.values()) {
    const der = zone.der.id;
    if (ruling.mode === 'shadow') book.retire(der);
    const inForce = book.inForce(der);
    const intent = intentOfMode({
      ruling,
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
    atMs: nowMs,
    state,
    modes: Object.fromEntries(
      [...zones.values()].map(({ zone, ruling }) => [zone.der.id, ruling.mode]),
    ),
    retired: [...book.retired],
    commands: book.commands,
  };
}
