import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type FeederConfig, placesOf } from '@sunkeel/contracts';
import { GatewayPresence, Log, Metrics, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { prepared } from '@sunkeel/record';
import { CommandPublisher } from '../delivery/command-publisher.js';
import { takeTurn } from './feeder-turn.js';
import { recordTurn } from './turn-record.js';

const CONCURRENCY = 4;
/** Also the longest that an operator's order waits. */
const SWEEP_MS = 250;

/** Gives a feeder its turn when a job calls for it, or when the record shows that one is due. */
@Injectable()
export class DecisionService implements OnApplicationBootstrap {
  private readonly feeders: Map<string, FeederConfig>;
  private readonly feederOfDer: Map<string, string>;
  private readonly commands;

  constructor(
    private readonly context: ServiceContext,
    private readonly source: DataSource,
    private readonly queues: Queues,
    private readonly presence: GatewayPresence,
    private readonly publisher: CommandPublisher,
    private readonly routines: Routines,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.feeders = new Map(context.site.feeders.map((feeder) => [feeder.id, feeder]));
    this.feederOfDer = new Map(
      [...placesOf(context.site)].map(([der, { feeder }]) => [der, feeder.id]),
    );
    this.commands = metrics.counter('commands_total', 'Commands recorded', ['feeder', 'status']);
  }

  async onApplicationBootstrap(): Promise<void> {
    // Before anything is published: the site file may have put a feeder in shadow.
    // Side by side, so that the connections which jobs will need are open before the first one.
    const waiting = this.feeders.keys();
    const lane = async (): Promise<void> => {
      for (const feeder of waiting) await this.turn(feeder);
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, lane));
    this.publisher.start();
    this.queues.work('control', CONCURRENCY, ({ feeder }) => this.turn(feeder));
    this.routines.start('decisions', SWEEP_MS, () => this.sweep());
  }

  /** One feeder at a time, which leaves connections free for the jobs. One's failure stops no other. */
  private async sweep(): Promise<void> {
    const failures: unknown[] = [];
    for (const feeder of await this.dueFeeders()) {
      await this.turn(feeder).catch((error: unknown) => failures.push(error));
    }
    if (failures.length > 0) throw failures[0];
  }

  /** Works without the queue, so a lost job or a lost Redis delays no decision and no stop. */
  private async dueFeeders(): Promise<Set<string>> {
    const rows = await prepared<{ kind: 'feeder' | 'der' | 'missed'; id: string }>(
      this.source,
      `SELECT 'feeder' AS kind, feeder AS id FROM feeder_states s WHERE orders_changed OR EXISTS (
         SELECT FROM control_inputs i WHERE i.feeder = s.feeder AND after_at <= decided_through)
       UNION SELECT scope, target FROM orders WHERE until_at <= $1
       UNION SELECT 'missed', der FROM commands WHERE in_force AND status = 'expired'`,
      [new Date(this.context.clock.now())],
    );
    return new Set(
      rows
        .filter(({ kind, id }) => kind !== 'missed' || this.presence.of(id).online)
        .flatMap(({ kind, id }) => (kind === 'feeder' ? id : (this.feederOfDer.get(id) ?? []))),
    );
  }

  private async turn(id: string): Promise<void> {
    const feeder = this.feeders.get(id);
    if (!feeder) return;
    const { commands: written } = await recordTurn(this.source, feeder, (inputs) => {
      const isOnline = (der: string): boolean => this.presence.of(der).online;
      const outcome = takeTurn(feeder, inputs, this.context.clock.now(), isOnline);
      this.publisher.lease(outcome.commands);
      return outcome;
    });
    this.publisher.dispatch(written);
    for (const { id: command, status, windowSeconds, reason, events } of written) {
      this.commands.inc({ feeder: id, status });
      this.log.info('command recorded', {
        command,
        status,
        windowSeconds,
        reason: reason.code,
        events,
      });
    }
  }
}
