import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { DataSource } from 'typeorm';
import {
  type DetectorReport,
  eventId,
  type GridAlarm,
  InputError,
  type JobPayload,
  messageOf,
} from '@sunkeel/contracts';
import { estimate, eventsOf, isPressing, labelAlarmed } from '@sunkeel/detection';
import { Bus, Log, Metrics, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { GridAlarmStore } from '@sunkeel/record';
import { EstimateStore } from './estimate-store.js';
import { FindingLabels } from './finding-labels.js';

const CONCURRENCY = 4;

@Injectable()
export class EstimatorService implements OnApplicationBootstrap {
  private readonly events;
  private readonly intervals;
  private readonly findings;

  constructor(
    private readonly context: ServiceContext,
    private readonly queues: Queues,
    private readonly bus: Bus,
    private readonly alarms: GridAlarmStore,
    private readonly store: EstimateStore,
    private readonly log: Log,
    metrics: Metrics,
    source: DataSource,
  ) {
    this.findings = new FindingLabels(source, context);
    this.events = metrics.counter('events_total', 'Events found', ['feeder', 'cause']);
    this.intervals = metrics.counter('zone_intervals_total', "Zones' intervals stored", ['status']);
  }

  onApplicationBootstrap(): void {
    this.queues.work('estimate', CONCURRENCY, (job) => this.process(job));
    this.bus.subscribe('gridAlarm', {}, (alarm) => this.takeAlarm(alarm));
    this.bus.subscribe('finding', {}, (finding) => this.findings.take(finding));
  }

  private async process({ feeder: id, afterMs, report }: JobPayload<'estimate'>): Promise<void> {
    const feeder = this.context.site.feeders.find((each) => each.id === id);
    if (!feeder) throw new Error(`this estimator's site file has no feeder "${id}"`);
    const result = estimate(
      feeder,
      await this.findings.label(feeder, await this.withAlarms(id, report)),
    );
    await this.store.save(feeder, afterMs, result);
    // Any other can wait for the controller's own round.
    const woken = isPressing(report, afterMs) && this.queues.add('control', { feeder: id });

    for (const event of result.events.filter(({ detectedAtMs }) => detectedAtMs > afterMs)) {
      this.events.inc({ feeder: id, cause: event.cause });
      this.log.info('event found', { event: eventId(id, event), cause: event.cause });
    }
    for (const { status } of result.interval?.zones ?? []) this.intervals.inc({ status });
    await woken;
    // A finding that came since the labelling found no stored event.
    await this.findings.relabel(
      feeder,
      result.events.map(({ keyMs }) => keyMs),
    );
  }

  private async withAlarms(feeder: string, report: DetectorReport): Promise<DetectorReport> {
    const times = eventsOf(report).flatMap(({ startMs, keyMs }) => [startMs, keyMs]);
    if (times.length === 0) return report;
    return labelAlarmed(
      report,
      await this.alarms.covering(feeder, Math.min(...times), Math.max(...times)),
    );
  }

  private async takeAlarm(alarm: GridAlarm): Promise<void> {
    try {
      await this.alarms.post(alarm);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.bus.refuse('gridAlarm', messageOf(error));
    }
  }
}
