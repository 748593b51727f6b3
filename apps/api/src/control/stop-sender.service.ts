import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type CommandMessage, dersOf, isoTime, limitsOf, placesOf, toMs } from '@sunkeel/contracts';
import { heldSequence, holdsCentreStop } from '@sunkeel/control';
import { Bus, GatewayPresence, Log, Routines, ServiceContext } from '@sunkeel/platform';
import { type Attribution, OrderRepository } from '@sunkeel/record';

const CHECK_MS = 100;
const READ_MS = 250;
const WATCH_MS = 20;
/** The controller has this long to send a stop. */
const GRACE_MS = 600;
const RESEND_MS = 1000;
/** The controller repeats an unconfirmed stop each second. A longer pause means that it has failed. */
const CONTROLLER_RESEND_MS = 1500;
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
export class StopSenderService implements OnApplicationBootstrap {
  private readonly accepted = new Set<AcceptedStop>();
  /** The stopped DERs, as last read. */
  private recorded = new Map<string, Attribution>();
  /** When each DER that lacks its stop is next sent one. */
  private readonly dueAtMs = new Map<string, number>();
  /** When the controller last sent each DER a stop. */
  private readonly overheardAtMs = new Map<string, number>();
  /** When the broker last passed on a stop for each DER, the controller's or one from here. */
  private readonly sentAtMs = new Map<string, number>();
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
  }

  onApplicationBootstrap(): void {
    this.routines.start('reading stops', READ_MS, () => this.read());
    this.routines.start('sending stops', CHECK_MS, () => this.sendDue());
  }

  /**
   * Resolves once the stop has been sent to each gateway that lacks it, or after a second. The caller
   * sets `recordedAtMs` when it is stored.
   */
  async accept(stop: AcceptedStop): Promise<void> {
    this.accepted.add(stop);
    const startMs = performance.now();
    const unsent = (der: string): boolean =>
      this.dueAtMs.has(der) && (this.sentAtMs.get(der) ?? -Infinity) < startMs;
    while (performance.now() - startMs < RESEND_MS) {
      // The routine that does this has ended if the api is shutting down.
      this.sendDue();
      if (!stop.ders.some(unsent)) return;
      await sleep(WATCH_MS);
    }
  }

  private overhear({ id, der, sequence, action, release }: CommandMessage): void {
    if (action === 'stop') this.sentAtMs.set(der, performance.now());
    if (id.includes(OWN_ID)) return;
    this.sequences.set(der, sequence);
    if (action === 'stop') this.overheardAtMs.set(der, performance.now());
    else this.overheardAtMs.delete(der);
    // If the stop can no longer be read, this is the only word of its release.
    if (release) this.recorded.delete(der);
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

  private sendDue(): void {
    const lacking = new Map<string, Attribution>();
    // A recorded stop waits for telemetry, since the controller knows whether a silent gateway has it.
    for (const [der, by] of this.recorded)
      if (this.presence.of(der).telemetry) lacking.set(der, by);
    for (const stop of this.accepted) for (const der of stop.ders) lacking.set(der, stop);
    for (const der of lacking.keys())
      if (holdsCentreStop(this.presence.of(der).telemetry)) lacking.delete(der);
    for (const der of this.dueAtMs.keys()) if (!lacking.has(der)) this.dueAtMs.delete(der);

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
    return this.bus.publish(
      'command',
      { der },
      {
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
      },
    );
  }
}
