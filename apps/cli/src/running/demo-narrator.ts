import { Injectable, Module } from '@nestjs/common';
import { type CommandMessage, printable } from '@sunkeel/contracts';
import {
  Bus,
  coreProviders,
  LAST_WILL,
  type RunningService,
  ServiceContext,
  startService,
} from '@sunkeel/platform';

/** Prints a line for each command that a gateway confirms. */
@Injectable()
class Narrator {
  private readonly unanswered = new Map<string, CommandMessage>();

  constructor(bus: Bus) {
    bus.subscribe('command', {}, (command) => {
      if (command.renewal === 0) this.unanswered.set(command.der, command);
    });
    bus.subscribe('ack', {}, ({ id, status }, { address: { der } }) => {
      const command = this.unanswered.get(der);
      if (command?.id !== id) return;
      this.unanswered.delete(der);
      const order = command.action === 'stop' ? 'stop' : `window ${command.windowSeconds} s`;
      const time = `${command.issuedAt.slice(0, 19)}Z`;
      const why = printable(command.reason.text);
      console.log(`${time}  command ${id.padEnd(8)} ${order.padEnd(14)} ${status}  ${why}`);
    });
  }
}

@Module({ providers: [{ provide: LAST_WILL, useValue: null }, Bus, Narrator] })
class NarratorModule {}

export function startNarrator(context: ServiceContext): Promise<RunningService> {
  return startService({ module: NarratorModule, providers: coreProviders('demo', context) });
}
