import { AggregatorRegistry, Counter, Gauge, Registry } from 'prom-client';
import type { Metrics } from './metrics.js';

export const METRICS_CONTENT_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

const MICROSECONDS = 1e6;

const running = new Set<Metrics>();

/** Adds a service to this process's metrics, until the function that it gives back is called. */
export function expose(metrics: Metrics, labels: Record<string, string>): () => void {
  metrics.registry.setDefaultLabels(labels);
  running.add(metrics);
  return () => void running.delete(metrics);
}

/** The metrics of every service in this process, in Prometheus's text format. */
export async function scrape(): Promise<string> {
  const services = await Promise.all([...running].map((metrics) => metrics.refreshed()));
  const families = await Promise.all(
    [...services, processRegistry()].map((registry) => registry.getMetricsAsJSON()),
  );
  return AggregatorRegistry.aggregate(families).metrics();
}

function processRegistry(): Registry {
  const registry = new Registry();
  const registers = [registry];
  const { user, system } = process.cpuUsage();
  new Counter({ name: 'process_cpu_seconds_total', help: 'Processor time', registers }).inc(
    (user + system) / MICROSECONDS,
  );
  new Gauge({ name: 'process_resident_memory_bytes', help: 'Memory in use', registers }).set(
    process.memoryUsage.rss(),
  );
  return registry;
}
