import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import {
  ConflictError,
  dersOf,
  messageOf,
  type OrderAnswer,
  type WindowView,
} from '@sunkeel/contracts';
import type { Instruction, Target } from '@sunkeel/control';
import { Clock, Log, within } from '@sunkeel/platform';
import { type Attribution, NO_ANSWER, OrderRepository } from '@sunkeel/record';
import { type AcceptedStop, StopSenderService } from './stop-sender.service.js';
import { WindowsService } from './windows.service.js';

/** How long an order waits for those before it, and a stop's answer for the record. */
const WAIT_MS = 2500;
const RETRY_MS = 250;

const NOT_RECORDED =
  'The database does not answer. The stop is being sent straight to the gateways, and will be recorded when the database is back.';
const NOT_SENT =
  'The broker does not answer. The stop will be sent when it is back. To stop a battery sooner, run "sunkeel stop" at its gateway.';

/** Stores operators' orders, each feeder's in the order in which they came. The controller carries them out. */
@Injectable()
export class OrdersService implements OnModuleDestroy {
  /** By feeder: settles when every order so far has been stored or refused. */
  private readonly queues = new Map<string, Promise<unknown>>();
  private readonly stoppedAtMs = new Map<string, number>();
  private closing = false;

  constructor(
    private readonly orders: OrderRepository,
    private readonly windows: WindowsService,
    private readonly sender: StopSenderService,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  onModuleDestroy(): void {
    this.closing = true;
  }

  /** Answers with where the target's DERs then stand. */
  async give(target: Target, instruction: Instruction): Promise<OrderAnswer> {
    await this.enqueue(target, async (earlier) => {
      await within(WAIT_MS, NO_ANSWER, earlier);
      await this.orders.give(target, instruction, new Date(this.clock.now()));
    });
    return { items: await this.standing(target), next: null, notice: null };
  }

  /**
   * A stop is never refused. The answer waits briefly for the broker and the database to take it,
   * and its notice says if one has not. `recorded` is false while it waits for the database.
   */
  async stop(target: Target, by: Attribution): Promise<{ recorded: boolean; answer: OrderAnswer }> {
    const stop: AcceptedStop = { ...by, ders: dersIn(target) };
    const time = new Date(this.clock.now());
    const sending = this.sender.accept(stop);
    for (const der of stop.ders) this.stoppedAtMs.set(der, performance.now());
    const stored = this.enqueue(target, async (earlier) => {
      await earlier;
      await this.storeStop(target, by, time);
      stop.recordedAtMs = performance.now();
    });
    const items = await within(
      WAIT_MS,
      NO_ANSWER,
      stored.then(() => this.standing(target)),
    ).catch(() => []);
    const sent = await sending;
    const recorded = stop.recordedAtMs !== undefined;
    return { recorded, answer: { items, next: null, notice: noticeOf(sent, recorded) } };
  }

  /** `receivedAtMs` is by `performance.now()`. A stop can overtake a request that waits for the database. */
  async release(target: Target, by: Attribution, receivedAtMs: number): Promise<OrderAnswer> {
    if (dersIn(target).some((der) => (this.stoppedAtMs.get(der) ?? 0) > receivedAtMs)) {
      throw new ConflictError('A stop came after this release. Release again to end that too.');
    }
    const answer = await this.give(target, { action: 'release-stop', ...by });
    return { ...answer, notice: answer.items.flatMap(whyStillStopped).join(' ') || null };
  }

  private enqueue(
    { feeder }: Target,
    work: (earlier: Promise<unknown>) => Promise<void>,
  ): Promise<void> {
    const earlier = this.queues.get(feeder.id) ?? Promise.resolve();
    const done = work(earlier);
    this.queues.set(
      feeder.id,
      Promise.allSettled([earlier, done]).then(() => {}),
    );
    return done;
  }

  private async storeStop(target: Target, by: Attribution, time: Date): Promise<void> {
    for (;;) {
      try {
        return await this.orders.give(target, { action: 'stop', ...by }, time);
      } catch (error) {
        this.log.warn('a stop is not recorded yet', {
          ders: dersIn(target),
          cause: messageOf(error),
        });
        if (this.closing) throw error;
        await sleep(RETRY_MS);
      }
    }
  }

  private async standing({ feeder, der }: Target): Promise<WindowView[]> {
    return (await this.windows.of([feeder])).filter((window) => der === null || window.der === der);
  }
}

function noticeOf(sent: boolean, recorded: boolean): string | null {
  if (sent) return recorded ? null : NOT_RECORDED;
  return recorded ? NOT_SENT : `${NOT_SENT} The database does not answer either.`;
}

function dersIn({ feeder, der }: Target): string[] {
  return der === null ? dersOf([feeder]) : [der];
}

function whyStillStopped({ der, stop }: WindowView): string[] {
  const reasons = [
    stop?.der && 'it was stopped on its own',
    stop?.feeder && 'its feeder is stopped',
    stop?.local && 'it was stopped at its gateway, where "sunkeel release" ends that',
  ].filter(Boolean);
  return reasons.length > 0 ? [`${der} stays stopped: ${reasons.join(', and ')}.`] : [];
}
