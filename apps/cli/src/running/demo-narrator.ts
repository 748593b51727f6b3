import { Injectable, Module } from '@nestjs/common';
import { type CommandMessage, printable, type TelemetryMessage } from '@sunkeel/contracts';
import {
  Bus,
  coreProviders,
  LAST_WILL,
  type RunningService,
  ServiceContext,
  startService,
} from '@sunkeel/platform';

/** Less than this is not worth a line. */
const LEAST_CURTAILED_KW = 1;
/** A DER that holds back PV again within this time is still in the same spell. */
const SPELL_GAP_MS = 300_000;

/** Prints a line for each command that a gateway confirms, and for each spell of curtailment. */
@Injectable()
class Narrator {
  private readonly unanswered = new Map<string, CommandMessage>();
  private readonly curtailedAtMs = new Map<string, number>();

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
    bus.subscribe('telemetry', {}, (telemetry, { address }) =>
      this.tellOfCurtailment(address.der, telemetry),
    );
  }

  private tellOfCurtailment(der: string, { time, pvLimitKw, curtailedKw }: TelemetryMessage): void {
    if (typeof pvLimitKw !== 'number' || (curtailedKw ?? 0) < LEAST_CURTAILED_KW) return;
    const timeMs = Date.parse(time);
    const lastMs = this.curtailedAtMs.get(der) ?? -Infinity;
    this.curtailedAtMs.set(der, timeMs);
    if (timeMs - lastMs < SPELL_GAP_MS) return;
    console.log(`${time.slice(0, 19)}Z  ${der} holds back its PV, at ${pvLimitKw.toFixed(1)} kW`);
  }
}

@Module({ providers: [{ provide: LAST_WILL, useValue: null }, Bus, Narrator] })
class NarratorModule {}

export function startNarrator(context: ServiceContext): Promise<RunningService> {
  return startService({ module: NarratorModule, providers: coreProviders('demo', context) });
}
