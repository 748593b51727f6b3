import { type EntityManager, LessThanOrEqual } from 'typeorm';
import { type Estimate, type FeederConfig, rulingFor } from '@sunkeel/contracts';
import { decide, windowsOf } from '@sunkeel/control';
import {
  commandsInForce,
  ControlInputRow,
  controlStateOf,
  FeederStateRow,
  lockFeeder,
  OrderRow,
  ordersFor,
} from '@sunkeel/platform/record';
import { CommandBook, type WrittenCommand } from './command-book.js';
import { intentOfDecision, intentOfMode } from './intents.js';

const INPUTS_PER_TURN = 200;

/**
 * Applies the feeder's waiting estimates in order, then the operators' orders. The new state and
 * its commands are written in the one transaction, so each decision is made exactly once.
 */
export async function takeTurn(
  transaction: EntityManager,
  feeder: FeederConfig,
  nowMs: number,
  isOnline: (der: string) => boolean,
): Promise<WrittenCommand[]> {
  const row = await lockFeeder(transaction, feeder.id);
  const orders = await ordersFor(transaction, [feeder]);
  const book = new CommandBook(feeder.id, nowMs, await commandsInForce(transaction, [feeder]));
  const zones = new Map(
    feeder.zones.map((zone) => [
      zone.id,
      { zone, ruling: rulingFor(feeder, zone.der.id, orders, nowMs) },
    ]),
  );

  let state = controlStateOf(feeder, row);
  const estimates = await takeEstimates(transaction, row);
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
    const inForce = book.inForce.get(der);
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

  for (const { scope, target, kind, untilAt } of orders) {
    if (untilAt && untilAt.getTime() <= nowMs)
      await transaction.delete(OrderRow, { scope, target, kind });
  }
  await transaction.update(FeederStateRow, feeder.id, {
    policy: feeder.policy,
    state,
    modes: Object.fromEntries(
      [...zones.values()].map(({ zone, ruling }) => [zone.der.id, ruling.mode]),
    ),
    ordersChanged: false,
    ...(estimates.length > 0 && { decidedThrough: new Date(estimates.at(-1)!.throughMs) }),
  });
  return book.write(transaction);
}

/** The estimates that follow on from the last one applied. One that is missing holds up the rest. */
async function takeEstimates(
  transaction: EntityManager,
  { feeder, decidedThrough }: FeederStateRow,
): Promise<Estimate[]> {
  if (decidedThrough === null) return [];
  const inputs = await transaction.find(ControlInputRow, {
    where: { feeder },
    order: { afterAt: 'ASC', throughAt: 'ASC' },
    take: INPUTS_PER_TURN,
  });
  const estimates: Estimate[] = [];
  let through = decidedThrough;
  for (const { afterAt, throughAt, estimate } of inputs) {
    if (afterAt > through) break;
    if (throughAt <= through) continue;
    estimates.push(estimate);
    through = throughAt;
  }
  if (inputs.length > 0)
    await transaction.delete(ControlInputRow, { feeder, throughAt: LessThanOrEqual(through) });
  return estimates;
}
