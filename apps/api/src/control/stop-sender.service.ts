import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { type CommandMessage, dersOf, isoTime, limitsOf, placesOf, toMs } from '@sunkeel/contracts';
import { heldSequence, holdsCentreStop } from '@sunkeel/control';
import {
  Bus,
  GatewayPresence,
  Log,
  Routines,
  sendCommand,
  ServiceContext,
} from '@sunkeel/platform';
import { type Attribution, OrderRepository } from '@sunkeel/record';

const CHECK_MS = 100;
const READ_MS = 250;
const WATCH_MS = 20;
/** The controller has this long to send a stop. */
const GRACE_MS = 600;
const RESEND_MS = 1000;
/** The controller repeats an unconfirmed stop each second. A longer pause means that it has failed. */
const CONTROLLER_RESEND_MS = 1500;
/** How long a stop's answer, and a shutdown, wait for the broker to take the stops that are not sent. */
const ANSWER_WAIT_MS = 2000;
const SHUTDOWN_WAIT_MS = 5000;
const OWN_ID = ':stop-';

/** A stop that is on its way into the record. */
export interface AcceptedStop extends Attribution {
  ders: string[];
  /** By `performance.now()`. */
  recordedAtMs?: number;
}

/**
 * Sends a stop straight to each gateway that should be stopped and is not, when nobody else does.
 * So a stop needs neither Postgres nor the controller, and reaches a DER that has left the site file.
 */
@Injectable()
export class StopSenderService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly accepted = new Set<AcceptedStop>();
  /** The stopped DERs, as last read. */
  private recorded = new Map<string, Attribution>();
  /** When each DER that lacks its stop is next sent one. */
  private readonly dueAtMs = new Map<string, number>();
  /** When the controller last sent each DER a stop. */
  private readonly overheardAtMs = new Map<string, number>();
  /** The DERs for which the broker keeps a stop, from the controller or from here. */
  private readonly atBroker = new Set<string>();
  /** The DERs whose stop has been asked for here, and is neither at the broker nor at its gateway. */
  private readonly unsent = new Set<string>();
  /** The latest seen on each DER's command topic. */
  private readonly sequences = new Map<string, number>();
  private readonly places;

  constructor(
    private readonly context: ServiceContext,
    private readonly orders: OrderRepository,
    private readonly presence: GatewayPresence,
    private readonly bus: Bus,
    private readonly routines: Routines,
    private readonly log: Log,
  ) {
    this.places = placesOf(context.site);
    bus.subscribe('command', {}, (command) => this.overhear(command));
    bus.subscribe('stop', {}, ({ command }, { address: { der }, retained }) => {
      if (command) return void this.atBroker.add(der);
      this.atBroker.delete(der);
      // If the stop can no longer be read, this is the only word of its release.
      if (!retained) this.recorded.delete(der);
    });
  }

  onApplicationBootstrap(): void {
    this.routines.start('reading stops', READ_MS, () => this.read());
    this.routines.start('sending stops', CHECK_MS, () => this.sendDue());
  }

  /** The controller may be shutting down too, and then only the broker can pass a stop on. */
  async onModuleDestroy(): Promise<void> {
    if (await this.handOver([...this.recorded.keys(), ...this.unsent], SHUTDOWN_WAIT_MS)) return;
    this.log.warn('shutting down with stops that the broker has not taken', {
      ders: [...this.unsent],
    });
  }

  /** False if the broker has not taken the stop in time. The caller sets `recordedAtMs` when it is stored. */
  accept(stop: AcceptedStop): Promise<boolean> {
    this.accepted.add(stop);
    return this.handOver(stop.ders, ANSWER_WAIT_MS);
  }

  /** Sends what is due until each DER's stop is at its gateway or at the broker. False at the limit. */
  private async handOver(ders: readonly string[], limitMs: number): Promise<boolean> {
    const endMs = performance.now() + limitMs;
    for (const der of ders) this.unsent.add(der);
    for (;;) {
      this.sendDue();
      if (!ders.some((der) => this.unsent.has(der))) return true;
      if (performance.now() >= endMs) return false;
      await sleep(WATCH_MS);
    }
  }

  private overhear({ id, der, sequence, action }: CommandMessage): void {
    if (id.includes(OWN_ID)) return;
    this.sequences.set(der, sequence);
    if (action === 'stop') this.overheardAtMs.set(der, performance.now());
    else this.overheardAtMs.delete(der);
  }

  private async read(): Promise<void> {
    const startedAtMs = performance.now();
    const { feeders } = this.context.site;
    this.recorded = new Map(
      (await this.orders.stops()).flatMap((stop) => {
        const ders =
          stop.scope === 'der'
            ? [stop.target]
            : dersOf(feeders.filter(({ id }) => id === stop.target));
        return ders.map((der) => [der, stop] as const);
      }),
    );
    for (const stop of this.accepted)
      if ((stop.recordedAtMs ?? Infinity) < startedAtMs) this.accepted.delete(stop);
  }

  /** The DERs that should be stopped, and whose gateways do not say that they are. */
  private lacking(): Map<string, Attribution> {
    const lacking = new Map<string, Attribution>();
    // Once its stop is sent, a silent gateway is left to the controller, which knows if it took it.
    for (const [der, by] of this.recorded)
      if (this.unsent.has(der) || this.presence.of(der).telemetry) lacking.set(der, by);
    for (const stop of this.accepted) for (const der of stop.ders) lacking.set(der, stop);
    for (const der of lacking.keys())
      if (holdsCentreStop(this.presence.of(der).telemetry)) lacking.delete(der);
    return lacking;
  }

  private sendDue(): void {
    // A broker that restarts loses what it kept. One that has not says so at the next connect.
    if (!this.bus.ready) this.atBroker.clear();
    const lacking = this.lacking();
    for (const der of this.dueAtMs.keys()) if (!lacking.has(der)) this.dueAtMs.delete(der);
    for (const der of this.unsent)
      if (!lacking.has(der) || this.atBroker.has(der)) this.unsent.delete(der);

    const nowMs = performance.now();
    for (const [der, by] of lacking) {
      const dueAtMs = Math.max(
        this.dueAtMs.get(der) ?? nowMs + GRACE_MS,
        (this.overheardAtMs.get(der) ?? -Infinity) + CONTROLLER_RESEND_MS,
      );
      this.dueAtMs.set(der, dueAtMs <= nowMs && this.send(der, by) ? nowMs + RESEND_MS : dueAtMs);
    }
  }

  private send(der: string, { actor, reason }: Attribution): boolean {
    if (!this.bus.ready) return false;
    const { site, clock } = this.context;
    const place = this.places.get(der);
    const held = heldSequence(this.presence.of(der).telemetry);
    this.log.warn('sent a stop without the controller', { der });
    return sendCommand(this.bus, {
      id: `${der}${OWN_ID}${randomBytes(4).toString('hex')}`,
      der,
      sequence: 1 + Math.max(held, this.sequences.get(der) ?? 0),
      renewal: 0,
      issuedAt: isoTime(clock.now()),
      expiresAt: this.presence.stopExpiry(der, clock.now() + toMs(site.leaseSeconds)),
      action: 'stop',
      windowSeconds: 1,
      limits: place && limitsOf(place),
      reason: { code: 'stop', text: `Stopped by ${actor}${reason ? `: ${reason}` : '.'}` },
    });
  }
}
