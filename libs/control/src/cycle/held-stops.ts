import { CONTROLLER_ACTOR, type Order, type TelemetryMessage } from '@sunkeel/contracts';
import { holdsCentreStop } from '../gateway-reports.js';
import type { DerCommands } from './command-book.js';

/** Far below the largest that the protocol allows, so that no gateway can use the numbers up. */
const MAX_HELD_SEQUENCE = 2 ** 30;

/** It is above the record's after a restore, or a stop sent without the database. */
export function heldSequence(telemetry: TelemetryMessage | null): number {
  const sequence = telemetry?.sequence ?? 0;
  return sequence < MAX_HELD_SEQUENCE ? sequence : 0;
}

/** For a DER with no stop order: whether it is stopped all the same, and nobody has released it. */
export function hasUnreleasedStop(
  { inForce, released }: DerCommands,
  telemetry: TelemetryMessage | null,
): boolean {
  if (inForce?.action === 'stop') return !released;
  if (!holdsCentreStop(telemetry)) return false;
  // Once a release is confirmed, telemetry of an earlier stop is stale, and a later stop is a new one.
  if (inForce?.release && inForce.status === 'applied')
    return heldSequence(telemetry) > inForce.sequence;
  return !released;
}

/** Whether the gateway has been seen without the stop that a person released. */
export function hasResumed(
  { inForce, released }: DerCommands,
  telemetry: TelemetryMessage | null,
): boolean {
  if (!released || telemetry === null || holdsCentreStop(telemetry)) return false;
  return !inForce || (inForce.action !== 'stop' && inForce.status === 'applied');
}

export function adoptedStop(der: string): Order {
  const reason = 'The gateway holds a stop that nobody has released.';
  const unused = { mode: null, windowSeconds: null, untilAt: null };
  return { scope: 'der', target: der, kind: 'stop', ...unused, actor: CONTROLLER_ACTOR, reason };
}
