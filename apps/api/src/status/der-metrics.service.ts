import { Injectable } from '@nestjs/common';
import { feederLimitKw, hasDer, rampLimitKw } from '@sunkeel/contracts';
import { GatewayPresence, Metrics } from '@sunkeel/platform';
import { ViolationRepository } from '@sunkeel/record';
import { SiteService } from '../site/site.service.js';

const READINGS = [
  ['pvKw', 'pv_kw', 'PV power'],
  ['batteryKw', 'battery_kw', 'Battery power, positive when discharging'],
  ['soc', 'battery_soc', 'State of charge, from 0 to 1'],
  ['windowSeconds', 'window_seconds', 'The smoothing window that the gateway runs'],
] as const;

/** The metrics of the plant itself: each DER's latest telemetry, and the violations on record. */
@Injectable()
export class DerMetricsService {
  constructor(
    private readonly metrics: Metrics,
    private readonly site: SiteService,
    private readonly presence: GatewayPresence,
    private readonly violations: ViolationRepository,
  ) {
    metrics.beforeScrape(async () => this.readTelemetry());
    metrics.beforeScrape(() => this.countViolations());
  }

  /** A value that is unknown has no series. */
  private readTelemetry(): void {
    for (const [key, name, help] of READINGS) {
      const gauge = this.metrics.gauge(name, help, ['feeder', 'zone', 'der']);
      gauge.reset();
      for (const feeder of this.site.feeders) {
        for (const { id, der } of feeder.zones.filter(hasDer)) {
          const value = this.presence.of(der.id).telemetry?.[key] ?? null;
          if (value !== null) gauge.set({ feeder: feeder.id, zone: id, der: der.id }, value);
        }
      }
    }
  }

  /** From the record, so every api gives the same, and a restart does not reset them. */
  private async countViolations(): Promise<void> {
    const totals = new Map(
      (await this.violations.totals()).map((each) => [`${each.feeder} ${each.zone ?? ''}`, each]),
    );
    const labels = ['feeder', 'zone'] as const;
    const count = this.metrics.counter('violations_total', 'Violations of a ramp limit', labels);
    const seconds = this.metrics.counter(
      'violation_seconds_total',
      'Time over a ramp limit',
      labels,
    );
    const limit = this.metrics.gauge(
      'ramp_limit_kw',
      'The most that output may move in a minute',
      labels,
    );
    count.reset();
    seconds.reset();
    for (const feeder of this.site.feeders) {
      const limited =
        feeder.limitAt === 'feeder'
          ? [{ zone: '', limitKw: feederLimitKw(feeder) }]
          : feeder.zones
              .filter(hasDer)
              .map(({ id, der }) => ({ zone: id, limitKw: rampLimitKw(der) }));
      for (const { zone, limitKw } of limited) {
        const [place, total] = [{ feeder: feeder.id, zone }, totals.get(`${feeder.id} ${zone}`)];
        count.inc(place, total?.count ?? 0);
        seconds.inc(place, total?.seconds ?? 0);
        limit.set(place, limitKw);
      }
    }
  }
}
