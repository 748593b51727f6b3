import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Bus, type Cancel, Clock, Health, Log, Metrics, ServiceContext } from '@sunkeel/platform';
import { FeederDispatch } from './feeder-dispatch.js';
import { Leadership } from './leadership.js';

/** Into each second. A round waits no longer for a zone, so that its targets make the next cycle. */
const DEADLINE_MS = 700;

interface Feeder {
  dispatch: FeederDispatch;
  leadership: Leadership;
  leading: boolean;
}

/** Drives each feeder that has its limit on the sum, unless another dispatcher does. */
@Injectable()
export class DispatcherService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly feeders: Feeder[];
  private readonly sent;
  private readonly driving;
  private cancel: Cancel | undefined;

  constructor(
    { site }: ServiceContext,
    private readonly bus: Bus,
    private readonly clock: Clock,
    private readonly log: Log,
    metrics: Metrics,
    { instance }: Health,
  ) {
    this.sent = metrics.counter('targets_sent_total', 'Output targets sent to gateways');
    this.driving = metrics.gauge('dispatching', '1 while this dispatcher drives the feeder', [
      'feeder',
    ]);
    this.feeders = site.feeders
      .filter(({ limitAt }) => limitAt === 'feeder')
      .map((config) => ({
        dispatch: new FeederDispatch(config, instance),
        leadership: new Leadership(instance, clock.steadyMs()),
        leading: false,
      }));
    if (this.feeders.length > 0) this.listen();
  }

  onApplicationBootstrap(): void {
    const runAll = (): void => this.feeders.forEach((feeder) => this.run(feeder));
    this.cancel = this.clock.every(1000, runAll, DEADLINE_MS);
  }

  onModuleDestroy(): void {
    this.cancel?.();
    this.cancel = undefined;
  }

  private listen(): void {
    const { bus, clock } = this;
    const byId = new Map(this.feeders.map((feeder) => [feeder.dispatch.feeder.id, feeder]));
    const byDer = new Map<string | undefined, Feeder>(
      this.feeders.flatMap((feeder) =>
        feeder.dispatch.feeder.zones.map(({ der }) => [der?.id, feeder]),
      ),
    );
    bus.subscribe('telemetry', {}, (telemetry, { address: { der }, retained }) => {
      const feeder = byDer.get(der);
      if (!feeder || retained) return;
      feeder.dispatch.receiveTelemetry(der, telemetry, clock.now());
      if (feeder.dispatch.complete(clock.now())) this.run(feeder);
    });
    bus.subscribe('samples', {}, ({ samples }, { address }) => {
      const feeder = byId.get(address.feeder);
      if (!feeder) return;
      for (const { zone, pKw, quality } of samples) {
        if (pKw !== null && quality !== 'late')
          feeder.dispatch.receivePower(zone, pKw, clock.now());
      }
      if (feeder.dispatch.complete(clock.now())) this.run(feeder);
    });
    bus.subscribe('dispatch', {}, ({ dispatcher }, { address, retained }) => {
      if (!retained) byId.get(address.feeder)?.leadership.heard(dispatcher, clock.steadyMs());
    });
  }

  private run(feeder: Feeder): void {
    const { bus, clock } = this;
    const { id } = feeder.dispatch.feeder;
    if (!bus.ready) feeder.leadership.disconnected(clock.steadyMs());
    const leading = this.cancel !== undefined && feeder.leadership.leads(clock.steadyMs());
    if (leading !== feeder.leading)
      this.log.info(leading ? 'drives the feeder' : 'stands by', { feeder: id });
    feeder.leading = leading;
    this.driving.set({ feeder: id }, Number(leading));
    const round = leading && feeder.dispatch.round(clock.now());
    if (!round) return;
    for (const [der, target] of round.targets) {
      if (bus.publish('target', { der }, target)) this.sent.inc();
    }
    bus.publish('dispatch', { feeder: id }, round.status);
  }
}
