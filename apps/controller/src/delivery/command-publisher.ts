import { Injectable } from '@nestjs/common';
import { type AckMessage, type CommandMessage, isoTime } from '@sunkeel/contracts';
import {
  Bus,
  type GatewayNews,
  GatewayPresence,
  Log,
  Metrics,
  type Routine,
  Routines,
} from '@sunkeel/platform';
import type { NewCommand } from '../decisions/command-book.js';
import { CommandOutbox } from './command-outbox.js';

const PUBLISH_MS = 250;
const EXPIRY_MS = 1000;

/** Publishes commands from the outbox, and takes the gateways' answers back to it. */
@Injectable()
export class CommandPublisher {
  private routine: Routine | undefined;
  /** Gateways that should not have to wait for the next renewal. */
  private readonly wanting = new Set<string>();
  private readonly sent;
  private readonly answers;

  constructor(
    private readonly outbox: CommandOutbox,
    private readonly bus: Bus,
    private readonly routines: Routines,
    private readonly log: Log,
    presence: GatewayPresence,
    metrics: Metrics,
  ) {
    this.sent = metrics.counter('command_messages_total', 'Commands and renewals published');
    this.answers = metrics.counter('command_answers_total', 'Commands answered', ['status']);
    bus.subscribe('ack', {}, (ack, { address }) => this.takeAnswer(address.der, ack));
    presence.onNews((der, news) => {
      if (wantsCommand(news)) this.wanting.add(der);
    });
  }

  start(): void {
    this.routine = this.routines.start('publishing', PUBLISH_MS, () => this.publish());
    this.routines.start('expiry', EXPIRY_MS, () => this.outbox.expire());
    this.bus.onConnect(() => this.routine?.wake());
  }

  /** Before commands are stored: starts the lease of those in force, if they can be sent at once. */
  lease(commands: readonly NewCommand[]): void {
    if (!this.routine || !this.bus.ready) return;
    for (const command of commands) if (command.inForce) command.expiresAt = this.outbox.leaseEnd();
  }

  /** After they are stored: sends those that were leased. */
  dispatch(commands: readonly NewCommand[]): void {
    for (const command of commands) {
      const { id, der, sequence, issuedAt, expiresAt, action, windowSeconds, reason } = command;
      if (!expiresAt) continue;
      const times = { issuedAt: isoTime(issuedAt), expiresAt: isoTime(expiresAt) };
      this.send({ id, der, sequence, renewal: 0, ...times, action, windowSeconds, reason });
    }
  }

  private send(command: CommandMessage): void {
    if (this.bus.publish('command', { der: command.der }, command)) this.sent.inc();
  }

  private async publish(): Promise<void> {
    if (!this.bus.ready) return;
    if (this.wanting.size > 0) {
      const ders = [...this.wanting];
      this.wanting.clear();
      await this.outbox.hasten(ders);
    }
    for (const command of await this.outbox.claim()) this.send(command);
  }

  private async takeAnswer(der: string, ack: AckMessage): Promise<void> {
    const answered = await this.outbox.acknowledge(der, ack);
    if (!answered) return;
    this.answers.inc({ status: answered.status });
    this.log.info('command answered', { command: ack.id, ...answered, refusal: ack.refusal });
  }
}

/** It has just connected, or its lease has lapsed. */
function wantsCommand({ online, telemetry }: GatewayNews): boolean {
  return online && (telemetry === null || telemetry.state === 'fallback');
}
