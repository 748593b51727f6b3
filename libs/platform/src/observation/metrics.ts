import { Counter, Gauge, Registry } from 'prom-client';

const PREFIX = 'sunkeel_';

/** One service's Prometheus metrics. Asking for a name twice gives the same metric. */
export class Metrics {
  readonly registry = new Registry();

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
