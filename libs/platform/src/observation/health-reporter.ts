import { once } from 'node:events';
import { createServer, type Server, type ServerResponse } from 'node:http';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { isoTime } from '@sunkeel/contracts';
import { Bus } from '../messaging/bus.js';
import { ServiceContext } from '../service/context.js';
import { Routines } from '../service/routines.js';
import { expose, METRICS_CONTENT_TYPE, scrape } from './exposition.js';
import { Health } from './health.js';
import { Metrics } from './metrics.js';

export const HEARTBEAT_MS = 2000;

/** These send no heartbeat: the centre's health does not depend on them. */
const FIELD_SERVICES = new Set(['gateway', 'simulator']);

/** Tells the api of this service's health, and answers /health and /metrics on a port of its own. */
@Injectable()
export class HealthReporter implements OnApplicationBootstrap, OnModuleDestroy {
  private server: Server | undefined;
  private withdrawMetrics: (() => void) | undefined;

  constructor(
    private readonly context: ServiceContext,
    private readonly health: Health,
    private readonly metrics: Metrics,
    private readonly bus: Bus,
    private readonly routines: Routines,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const { service } = this.health;
    this.exposeMetrics();
    if (!FIELD_SERVICES.has(service)) {
      const heartbeat = this.routines.start('heartbeat', HEARTBEAT_MS, async () => {
        if (!this.bus.ready) return;
        const report = await this.health.report();
        const time = isoTime(this.context.clock.now());
        this.bus.publish('serviceHealth', { service }, { ...report, time });
      });
      this.bus.onConnect(() => heartbeat.wake());
    }
    const { SUNKEEL_HEALTH_PORT: port, SUNKEEL_HTTP_HOST: host } = this.context.env;
    if (port === undefined) return;
    this.server = createServer((request, response) => void this.answer(request.url, response));
    await once(this.server.listen(port, host), 'listening');
  }

  onModuleDestroy(): void {
    this.withdrawMetrics?.();
    this.server?.close().closeAllConnections();
  }

  private exposeMetrics(): void {
    const { service } = this.health;
    const der = service === 'gateway' && this.context.env.SUNKEEL_DER;
    this.withdrawMetrics = expose(this.metrics, { service, ...(der && { der }) });
    const passing = this.metrics.gauge('check_ok', '1 while a health check passes', ['check']);
    this.metrics.beforeScrape(async () => {
      const { checks } = await this.health.report();
      for (const { name, ok } of checks) passing.set({ check: name }, Number(ok));
    });
  }

  private async answer(path: string | undefined, response: ServerResponse): Promise<void> {
    if (path === '/health') {
      const report = await this.health.report();
      response.writeHead(report.ok ? 200 : 503, { 'content-type': 'application/json' });
      response.end(JSON.stringify(report));
    } else if (path === '/metrics') {
      response.writeHead(200, { 'content-type': METRICS_CONTENT_TYPE }).end(await scrape());
    } else {
      response.writeHead(404).end();
    }
  }
}
