import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import type { DataFrame, StreamConfig } from '@sunkeel/c37118';
import { Concentrator, type PmuInput } from '@sunkeel/concentration';
import { Bus, Health, Log, Metrics, ServiceContext } from '@sunkeel/platform';
import { PmuLink, UdpPorts } from '@sunkeel/pmu-links';
import { BlockWriterService } from './block-writer.service.js';
import { ReadPacer } from './read-pacer.js';
import { SampleWriterService } from './sample-writer.service.js';
import { StoredConfigsService } from './stored-configs.service.js';

const TICK_MS = 20;
/** PMUs are dialled once the broker is there, so that the first samples have telemetry, or after this. */
const BROKER_TIMEOUT_MS = 2000;

const METER_REFUSALS = {
  late: 'it came after the wait for its sample had ended',
  repeated: 'its period already has a reading; is meterSeconds right?',
  badClock: "its time is far from this machine's",
};

export interface Device {
  input: PmuInput;
  link: PmuLink;
  pacer: ReadPacer;
  /** The stream's newest, which the next overwrites. */
  frame?: DataFrame;
}

/** Feeds the concentrator from the PMUs' sockets and the broker, and the writers from it. */
@Injectable()
export class IntakeService implements OnApplicationBootstrap, OnModuleDestroy {
  readonly devices: Device[];
  private readonly concentrator: Concentrator;
  private ticker: NodeJS.Timeout | undefined;
  private brokerDeadline: NodeJS.Timeout | undefined;
  private phase: 'waiting' | 'running' | 'stopped' = 'waiting';

  constructor(
    { site, clock }: ServiceContext,
    private readonly bus: Bus,
    private readonly writer: SampleWriterService,
    private readonly blocks: BlockWriterService,
    private readonly storedConfigs: StoredConfigsService,
    private readonly log: Log,
    metrics: Metrics,
    health: Health,
  ) {
    this.concentrator = new Concentrator(
      site,
      clock,
      (sample) => writer.add(sample),
      (block) => {
        // An empty block goes by the clock alone, and one stored in the future would shut out real ones.
        if (block.frames > 0 || this.concentrator.clockConfirmed) blocks.add(block);
      },
    );
    const strays = metrics.counter('pmu_stray_datagrams_total', 'UDP data from no known PMU');
    const ports = new UdpPorts((address, idcode) => {
      strays.inc();
      log.warn('ignored UDP data from no known PMU', { address, idcode });
    });
    this.devices = [...this.concentrator.pmus.values()].map((input) => this.deviceOf(input, ports));
    health.check('input', () =>
      this.concentrator.receiving ? null : 'no PMU or meter gives usable data',
    );
    this.subscribe();
  }

  get clock(): Concentrator['clock'] {
    return this.concentrator.clock;
  }

  async onApplicationBootstrap(): Promise<void> {
    const stored: (StreamConfig | undefined)[] = [];
    for (const { input } of this.devices) stored.push(await this.storedConfigs.load(input.pmu));
    const dial = (): void => {
      if (this.phase !== 'waiting') return;
      this.phase = 'running';
      for (const [n, { input, link }] of this.devices.entries()) {
        if (stored[n]) input.configure(stored[n]);
        link.start(stored[n]);
      }
    };
    this.ticker = setInterval(() => this.tick(performance.now()), TICK_MS);
    this.brokerDeadline = setTimeout(dial, BROKER_TIMEOUT_MS);
    this.bus.onConnect(dial);
  }

  async onModuleDestroy(): Promise<void> {
    this.phase = 'stopped';
    clearInterval(this.ticker);
    clearTimeout(this.brokerDeadline);
    for (const { link } of this.devices) link.stop();
    this.concentrator.finish();
    await Promise.all([this.writer.drain(), this.blocks.drain(), this.storedConfigs.settled]);
  }

  private tick(wallMs: number): void {
    for (const { pacer } of this.devices) pacer.tick(wallMs);
    this.concentrator.tick(wallMs);
  }

  private deviceOf(input: PmuInput, ports: UdpPorts): Device {
    const { pmu } = input;
    const link: PmuLink = new PmuLink(pmu, ports, {
      onConfig: (config, kind) => {
        input.configure(config);
        this.storedConfigs.save(pmu, config, kind);
      },
      onData: (frame) => {
        device.frame = frame;
        input.take(frame, link.rested);
      },
      rests: () => pacer.rests(performance.now()),
      onDown: (cause) => this.log.warn('no link to a PMU', { pmu: pmu.id, cause }),
    });
    const pacer: ReadPacer = new ReadPacer(input, link);
    const device: Device = { input, link, pacer };
    return device;
  }

  private subscribe(): void {
    const { bus, concentrator } = this;
    bus.subscribe('telemetry', {}, (telemetry, { address: { der } }) => {
      if (!concentrator.takeTelemetry(der, Date.parse(telemetry.time), telemetry)) {
        bus.refuse('telemetry', `the time of ${der} is far from this machine's`);
      }
    });
    if (concentrator.meters.size === 0) return;
    // A meter that is not in this site may be in another shard's.
    bus.subscribe('meter', {}, ({ time, pKw, qKvar }, { address: { meter } }) => {
      if (this.phase === 'stopped') return;
      for (const input of concentrator.meters.get(meter) ?? []) {
        const outcome = input.take(Date.parse(time), pKw, qKvar);
        if (outcome !== 'taken') bus.refuse('meter', `${meter}: ${METER_REFUSALS[outcome]}`);
      }
    });
  }
}
