import { Injectable } from '@nestjs/common';
import { judgedRulesOf, limitKwOf, ruledZonesOf } from '@sunkeel/compliance';
import { hasDer, plausibleReadings, ruleView } from '@sunkeel/contracts';
import { GatewayPresence, Metrics } from '@sunkeel/platform';
import { ViolationRepository, type ViolationTotal } from '@sunkeel/record';
import { SiteService } from '../site/site.service.js';

const READINGS = [
  ['pvKw', 'pv_kw', 'PV power'],
  ['batteryKw', 'battery_kw', 'Battery power, positive when discharging'],
  ['soc', 'battery_soc', 'State of charge, from 0 to 1'],
  ['windowSeconds', 'window_seconds', 'The smoothing window that the gateway runs'],
  ['exportKw', 'export_kw', 'Export at the connection point of a DER that has a meter'],
  ['pvLimitKw', 'pv_limit_kw', 'The limit on the PV, while there is one'],
  ['curtailedKw', 'estimated_curtailed_kw', 'An estimate of the PV power that is held back'],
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
          const { telemetry } = this.presence.of(der.id);
          const value = telemetry ? (plausibleReadings(der, telemetry)[key] ?? null) : null;
          if (value !== null) gauge.set({ feeder: feeder.id, zone: id, der: der.id }, value);
        }
      }
    }
  }

  /** From the record, so every api gives the same, and a restart does not reset them. */
  private async countViolations(): Promise<void> {
    const totals = new Map<string, ViolationTotal[]>();
    for (const total of await this.violations.totals()) {
      const key = `${total.feeder} ${total.zone ?? ''}`;
      totals.set(key, [...(totals.get(key) ?? []), total]);
    }
    const { metrics } = this;
    const [byZone, byRule] = [['feeder', 'zone'] as const, ['feeder', 'zone', 'rule'] as const];
    const count = metrics.counter('violations_total', 'Violations of any rule', byZone);
    const seconds = metrics.counter(
      'violation_seconds_total',
      'Time over a limit, added up over the rules',
      byZone,
    );
    const minuteLimit = metrics.gauge(
      'ramp_limit_kw',
      'The limit per minute that is nearest to the rules',
      byZone,
    );
    const ruleCount = metrics.counter('rule_violations_total', 'Violations of one rule', byRule);
    const ruleSeconds = metrics.counter(
      'rule_violation_seconds_total',
      "Time over one rule's limit",
      byRule,
    );
    const limit = metrics.gauge('rule_limit_kw', 'What a rule allows', [...byRule, 'direction']);
    for (const counter of [count, seconds, ruleCount, ruleSeconds]) counter.reset();
    for (const feeder of this.site.feeders) {
      for (const zone of ruledZonesOf(feeder)) {
        const place = { feeder: feeder.id, zone: zone?.id ?? '' };
        const own = totals.get(`${place.feeder} ${place.zone}`) ?? [];
        count.inc(
          place,
          own.reduce((sum, total) => sum + total.count, 0),
        );
        seconds.inc(
          place,
          own.reduce((sum, total) => sum + total.seconds, 0),
        );
        const limitKw = limitKwOf(feeder, zone);
        if (limitKw !== null) minuteLimit.set(place, limitKw);
        for (const { id: rule, upKw, downKw } of judgedRulesOf(feeder, zone).map(ruleView)) {
          const total = own.find((each) => each.rule === rule);
          ruleCount.inc({ ...place, rule }, total?.count ?? 0);
          ruleSeconds.inc({ ...place, rule }, total?.seconds ?? 0);
          if (upKw !== null) limit.set({ ...place, rule, direction: 'up' }, upKw);
          if (downKw !== null) limit.set({ ...place, rule, direction: 'down' }, downKw);
        }
      }
    }
  }
}
