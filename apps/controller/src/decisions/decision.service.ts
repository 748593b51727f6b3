import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type FeederConfig, placesOf } from '@sunkeel/contracts';
import { type GatewayReport, holdsCentreStop, runCycle } from '@sunkeel/control';
import { GatewayPresence, Log, Metrics, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { ControlCycleRepository, OrderRepository } from '@sunkeel/record';
import { DeliveryService } from '../delivery/delivery.service.js';

const CONCURRENCY = 4;
/** Also the longest that an operator's order waits. */
const SWEEP_MS = 250;

/** Runs a feeder's control cycle when a job calls for it, or when the record shows that one is due. */
@Injectable()
export class DecisionService implements OnApplicationBootstrap {
  private readonly feeders: Map<string, FeederConfig>;
  private readonly feederOfDer: Map<string, string>;
  /** What each gateway last reported, in brief, and the feeders where that has changed. */
  private readonly reports = new Map<string, string>();
  private readonly changed = new Set<string>();
  private readonly commands;

  constructor(
    private readonly context: ServiceContext,
    private readonly cycles: ControlCycleRepository,
    private readonly orders: OrderRepository,
    private readonly queues: Queues,
    private readonly presence: GatewayPresence,
    private readonly delivery: DeliveryService,
    private readonly routines: Routines,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.feeders = new Map(context.site.feeders.map((feeder) => [feeder.id, feeder]));
    this.feederOfDer = new Map(
      [...placesOf(context.site)].map(([der, { feeder }]) => [der, feeder.id]),
    );
    this.commands = metrics.counter('commands_total', 'Commands recorded', ['feeder', 'status']);
    presence.onNews((der, report) => this.noteReport(der, report));
  }

  async onApplicationBootstrap(): Promise<void> {
    await this.followSite();
    // Every feeder has a cycle before anything is published, as the site file may have put it in
    // shadow. Running them in parallel opens the connections that the jobs will need.
    const waiting = this.feeders.keys();
    const worker = async (): Promise<void> => {
      for (const feeder of waiting) await this.cycle(feeder);
    };
    await Promise.all(Array.from({ length: CONCURRENCY }, worker));
    this.delivery.start();
    this.queues.work('control', CONCURRENCY, ({ feeder }) => this.cycle(feeder));
    this.routines.start('decisions', SWEEP_MS, () => this.sweep());
  }

  private async followSite(): Promise<void> {
    const { site, clock } = this.context;
    for (const { scope, target, kind } of await this.orders.followSite(
      site,
      new Date(clock.now()),
    )) {
      if ((scope === 'der' ? this.feederOfDer : this.feeders).has(target)) continue;
      const what = `${scope === 'der' ? 'DER' : 'feeder'} "${target}"`;
      this.log.warn(
        `a ${kind} order is in force for the ${what}, which the site file does not have`,
      );
    }
  }

  /** A gateway that appears, stops, or starts or ceases to drive its battery may need a command. */
  private noteReport(der: string, { telemetry }: GatewayReport): void {
    if (!telemetry) return void this.reports.delete(der);
    const { state, sequence } = telemetry;
    const brief = holdsCentreStop(telemetry)
      ? `stop ${sequence}`
      : `driving ${state !== 'monitoring'}`;
    if (brief !== this.reports.get(der)) this.changed.add(this.feederOfDer.get(der)!);
    this.reports.set(der, brief);
  }

  /** One feeder at a time, which leaves connections free for the jobs. One's failure stops no other. */
  private async sweep(): Promise<void> {
    const failures: unknown[] = [];
    for (const feeder of new Set([...(await this.dueFeeders()), ...this.changed])) {
      this.changed.delete(feeder);
      await this.cycle(feeder).catch((error: unknown) => {
        this.changed.add(feeder);
        failures.push(error);
      });
    }
    if (failures.length > 0) throw failures[0];
  }

  /** Works without the queue, so a lost job or a lost Redis delays no decision and no stop. */
  private async dueFeeders(): Promise<Set<string>> {
    const due = await this.cycles.due(new Date(this.context.clock.now()));
    return new Set(
      due
        .filter(({ kind, id }) => kind !== 'missed' || this.presence.of(id).online)
        .flatMap(({ kind, id }) => (kind === 'feeder' ? id : (this.feederOfDer.get(id) ?? []))),
    );
  }

  private async cycle(id: string): Promise<void> {
    const feeder = this.feeders.get(id);
    if (!feeder) return;
    let released: string[] = [];
    const { commands: written } = await this.cycles.run(feeder, (inputs) => {
      released = [...inputs.ders].flatMap(([der, record]) => (record.released ? [der] : []));
      const outcome = runCycle(feeder, inputs, this.context.clock.now(), (der) =>
        this.presence.of(der),
      );
      this.delivery.lease(outcome.commands);
      return outcome;
    });
    this.delivery.withdrawStops(released);
    this.delivery.sendLeased(written);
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
