import type { CommandMessage } from '@sunkeel/contracts';
import type { Bus } from './bus.js';

/**
 * Sends a command to its gateway. The broker also keeps a copy of a stop until its release, so a
 * gateway that connects later is stopped even if the centre is down by then.
 */
export function sendCommand(bus: Bus, command: CommandMessage): boolean {
  const { der, action, release } = command;
  // The copy changes first, so that a gateway that connects between the two messages misses nothing.
  if (action === 'stop') bus.publish('stop', { der }, { command: { ...command, action } });
  else if (release) withdrawStop(bus, der);
  return bus.publish('command', { der }, command);
}

/** Ends the broker's copy of a stop that has been released. */
export function withdrawStop(bus: Bus, der: string): void {
  bus.publish('stop', { der }, { command: null });
}
