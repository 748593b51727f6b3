import { Injectable } from '@nestjs/common';
import {
  type AckMessage,
  type CommandMessage,
  dersOf,
  isoTime,
  type Limits,
  limitsOf,
  placesOf,
  toMs,
} from '@sunkeel/contracts';
import type { NewCommand } from '@sunkeel/control';
import {
  Bus,
  type GatewayNews,
  GatewayPresence,
  Log,
  Metrics,
  type Routine,
  Routines,
  sendCommand,
  ServiceContext,
  withdrawStop,
} from '@sunkeel/platform';
import { CommandRepository, type DueCommand } from '@sunkeel/record';

const PUBLISH_MS = 250;
const EXPIRY_MS = 1000;
/** Two renewals in a row can be lost before a lease lapses. */
const RENEWALS_PER_LEASE = 3;

/** Publishes and renews the commands in force, and stores the gateways' answers. */
@Injectable()
export class DeliveryService {
  private routine: Routine | undefined;
  /** DERs whose gateways should not have to wait for the next renewal. */
  private readonly waiting: Set<string>;
  private readonly limits: Map<string, Limits>;
  private readonly ders: string[];
  /** In wall time. */
  private readonly renewSeconds: number;
  private readonly sent;
  private readonly answers;

  constructor(
    private readonly context: ServiceContext,
    private readonly commands: CommandRepository,
    private readonly bus: Bus,
    private readonly routines: Routines,
    private readonly log: Log,
    private readonly presence: GatewayPresence,
    metrics: Metrics,
  ) {
    const { site, clock } = context;
    this.ders = dersOf(site.feeders);
    this.limits = new Map([...placesOf(site)].map(([der, place]) => [der, limitsOf(place)]));
    // At first that is all of them, as the site file may have new limits.
    this.waiting = new Set(this.ders);
    this.renewSeconds = site.leaseSeconds / RENEWALS_PER_LEASE / clock.speed;
    this.sent = metrics.counter('command_messages_total', 'Commands and renewals published');
    this.answers = metrics.counter('command_answers_total', 'Commands answered', ['status']);
    bus.subscribe('ack', {}, (ack, { address }) => this.storeAnswer(address.der, ack));
    presence.onNews((der, news) => {
      if (wantsCommand(news)) this.waiting.add(der);
    });
  }

  start(): void {
    this.routine = this.routines.start('publishing', PUBLISH_MS, () => this.publishDue());
    this.routines.start('expiry', EXPIRY_MS, () =>
      this.commands.expire(this.ders, new Date(this.context.clock.now())),
    );
    this.bus.onConnect(() => this.routine?.wake());
  }

  /** Before commands are stored: starts the lease of those in force, if they can be sent at once. */
  lease(commands: readonly NewCommand[]): void {
    if (!this.routine || !this.bus.ready) return;
    const leaseMs = toMs(this.context.site.leaseSeconds);
    for (const command of commands) {
      if (command.inForce) command.expiresAt = new Date(command.issuedAt.getTime() + leaseMs);
    }
  }

  /** After they are stored: sends those that were leased. */
  sendLeased(commands: readonly NewCommand[]): void {
    for (const { expiresAt, ...command } of commands) {
      if (expiresAt) this.send({ ...command, renewal: 0, expiresAt });
    }
  }

  /** A release into shadow sends an offline gateway no command, which would have done this. */
  withdrawStops(released: readonly string[]): void {
    for (const der of released) withdrawStop(this.bus, der);
  }

  private send(command: DueCommand): void {
    const { id, der, sequence, renewal, action, windowSeconds, release, letGo, reason } = command;
    const stop = action === 'stop';
    const message: CommandMessage = {
      id,
      der,
      sequence,
      renewal,
      issuedAt: isoTime(command.issuedAt),
      expiresAt: stop
        ? this.presence.stopExpiry(der, command.expiresAt.getTime())
        : isoTime(command.expiresAt),
      action,
      windowSeconds,
      release: stop ? undefined : release,
      letGo: letGo ?? undefined,
      limits: this.limits.get(der),
      reason,
    };
    if (sendCommand(this.bus, message)) this.sent.inc();
  }

  private async publishDue(): Promise<void> {
    if (!this.bus.ready) return;
    if (this.waiting.size > 0) {
      const ders = [...this.waiting];
      this.waiting.clear();
      await this.commands.makeDue(ders);
    }
    const { site, clock } = this.context;
    const due = await this.commands.claimDue(
      this.ders,
      new Date(clock.now()),
      site.leaseSeconds,
      this.renewSeconds,
    );
    for (const command of due) this.send(command);
  }

  private async storeAnswer(der: string, ack: AckMessage): Promise<void> {
    const applied = ack.status === 'applied' || ack.refusal === 'repeated';
    const answered = await this.commands.answer(
      {
        id: ack.id,
        der,
        sequence: ack.sequence,
        status: applied ? 'applied' : 'refused',
        acknowledgedAt: new Date(this.context.clock.now()),
        refusal: applied ? null : (ack.refusal ?? 'unable'),
        detail: ack.detail ?? null,
        appliedWindowSeconds: ack.windowSeconds ?? null,
      },
      this.renewSeconds,
    );
    if (!answered) return;
    this.answers.inc({ status: answered.status });
    this.log.info('command answered', { command: ack.id, ...answered, refusal: ack.refusal });
  }
}

/** It has just connected, or its lease has lapsed. */
function wantsCommand({ online, telemetry }: GatewayNews): boolean {
  return online && (telemetry === null || telemetry.state === 'fallback');
}
