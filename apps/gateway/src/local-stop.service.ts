import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { type DerConfig, messageOf, type TelemetryMessage } from '@sunkeel/contracts';
import { whyNotAtRest } from '@sunkeel/control';
import { Log, Routines } from '@sunkeel/platform';
import { Agent } from './agent/agent.js';
import { DER, GatewayService } from './gateway.service.js';
import { LocalStopFiles } from './local-stop.js';
import { invertersOf } from './restore.js';

const POLL_MS = 200;

/** Obeys `sunkeel stop` and `sunkeel release`, and writes down for them what came of it. */
@Injectable()
export class LocalStopService implements OnModuleInit {
  private written = '';

  constructor(
    @Inject(DER) private readonly der: DerConfig,
    private readonly files: LocalStopFiles,
    private readonly agent: Agent,
    private readonly gateway: GatewayService,
    private readonly routines: Routines,
    private readonly log: Log,
  ) {}

  /** Before the first cycle. */
  onModuleInit(): void {
    this.agent.localStop = this.files.readStop();
    this.report(null);
    this.gateway.onTelemetry = (telemetry): void => this.report(telemetry);
    this.routines.start('local stop', POLL_MS, () => this.poll());
  }

  private poll(): void {
    const before = this.agent.localStop;
    const stop = (this.agent.localStop = this.files.readStop());
    if (stop && !before) {
      this.gateway.halt();
      this.log.info('stopped at the gateway', { der: this.der.id, ...stop });
    }
    if (before && !stop) this.log.info('released at the gateway', { der: this.der.id });
  }

  private report(telemetry: TelemetryMessage | null): void {
    const stop = telemetry?.stop;
    const status = {
      local: stop?.local?.time ?? null,
      centre: stop?.centre ?? false,
      problem: telemetry && stop ? whyNotAtRest(telemetry, this.der) : null,
      inverters: invertersOf(this.der),
    };
    try {
      if (JSON.stringify(status) !== this.written) this.files.writeStatus(status);
      this.written = JSON.stringify(status);
    } catch (error) {
      this.log.warn('cannot write the status file', { cause: messageOf(error) });
    }
  }
}
