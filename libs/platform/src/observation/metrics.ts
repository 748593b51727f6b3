import { Counter, Gauge, Registry } from 'prom-client';
import { within } from '../service/deadline.js';

const PREFIX = 'sunkeel_';
const REFRESH_MS = 3000;

/** One service's Prometheus metrics. Asking for a name twice gives the same metric. */
export class Metrics {
  readonly registry = new Registry();
  private readonly refreshers: (() => Promise<unknown>)[] = [];

  /** The name ends in `_total` and gets the prefix `sunkeel_`. */
  counter<Label extends string>(
    name: string,
    help: string,
    labelNames: readonly Label[] = [],
  ): Counter<Label> {
    const known = this.registry.getSingleMetric(PREFIX + name) as Counter<Label> | undefined;
    return (
      known ?? new Counter({ name: PREFIX + name, help, labelNames, registers: [this.registry] })
    );
  }

  gauge<Label extends string>(
    name: string,
    help: string,
    labelNames: readonly Label[] = [],
  ): Gauge<Label> {
    const known = this.registry.getSingleMetric(PREFIX + name) as Gauge<Label> | undefined;
    return (
      known ?? new Gauge({ name: PREFIX + name, help, labelNames, registers: [this.registry] })
    );
  }

  /** For gauges that cost something to measure. If it fails, they keep their last values. */
  beforeScrape(refresh: () => Promise<unknown>): void {
    this.refreshers.push(refresh);
  }

  async refreshed(): Promise<Registry> {
    await Promise.allSettled(
      this.refreshers.map((refresh) => within(REFRESH_MS, 'no answer', refresh())),
    );
    return this.registry;
  }

  /** Each counter, summed over its labels. */
  async totals(): Promise<Record<string, number>> {
    const totals: Record<string, number> = {};
    for (const { name, values } of await this.registry.getMetricsAsJSON()) {
      if (!name.startsWith(PREFIX) || !name.endsWith('_total')) continue;
      totals[name.slice(PREFIX.length)] = values.reduce((sum, { value }) => sum + value, 0);
    }
    return totals;
  }
}
