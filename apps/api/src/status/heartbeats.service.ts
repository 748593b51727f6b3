import { Injectable } from '@nestjs/common';
import type { HealthView, PmuHealth, ServiceHealth } from '@sunkeel/contracts';
import { Bus, Health, HEARTBEAT_MS, ServiceContext } from '@sunkeel/platform';

/** The loop needs at least one healthy instance of each. */
const NEEDED = ['pdc', 'detector', 'estimator', 'controller', 'api'];
const STALE_AFTER_MS = 4 * HEARTBEAT_MS;

/** The latest report of each sender, until it goes stale. */
class Recent<Report> {
  private readonly reports = new Map<string, { atMs: number; report: Report }>();

  put(key: string, report: Report): void {
    this.reports.set(key, { atMs: performance.now(), report });
  }

  all(): Report[] {
    for (const [key, { atMs }] of this.reports) {
      if (performance.now() - atMs > STALE_AFTER_MS) this.reports.delete(key);
    }
    return [...this.reports.values()].map(({ report }) => report);
  }
}

/** What the services and PMUs have lately said of their health. */
@Injectable()
export class HeartbeatsService {
  private readonly others = new Recent<ServiceHealth>();
  private readonly streams = new Recent<PmuHealth>();

  constructor(
    private readonly context: ServiceContext,
    private readonly own: Health,
    bus: Bus,
  ) {
    bus.subscribe('serviceHealth', {}, (report) => {
      if (report.instance !== own.instance) this.others.put(report.instance, report);
    });
    bus.subscribe('pmuHealth', {}, (report) => this.streams.put(report.pmu, report));
  }

  async services(): Promise<ServiceHealth[]> {
    return [...this.others.all(), await this.own.report()].sort((a, b) =>
      a.service.localeCompare(b.service),
    );
  }

  /** In the order of the site file. A PMU that no running pdc serves is left out. */
  pmus(): PmuHealth[] {
    const heard = new Map(this.streams.all().map((report) => [report.pmu, report]));
    return this.context.site.pmus.flatMap(({ id }) => heard.get(id) ?? []);
  }

  /** It needs no token, so it names the checks that fail and leaves out their details. */
  async summary(): Promise<HealthView> {
    const { analytics, feeders } = this.context.site;
    const used: Record<string, boolean> = {
      analytics: analytics.watches.length > 0,
      dispatcher: feeders.some(({ limitAt }) => limitAt === 'feeder'),
    };
    const needed = [...NEEDED, ...Object.keys(used).filter((service) => used[service])];
    const reports = (await this.services()).filter(({ service }) => used[service] !== false);
    const services = [...new Set([...needed, ...reports.map(({ service }) => service)])].map(
      (service) => {
        const checks = reports
          .filter((report) => report.service === service)
          .flatMap((report) => report.checks);
        const failing =
          checks.length === 0
            ? ['heartbeat']
            : checks.filter(({ ok }) => !ok).map(({ name }) => name);
        return { service, ok: failing.length === 0, failing: [...new Set(failing)] };
      },
    );
    return { status: services.every(({ ok }) => ok) ? 'ok' : 'degraded', services };
  }
}
