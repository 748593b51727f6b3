import { isDeepStrictEqual } from 'node:util';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import {
  type DetectorReport,
  eventId,
  type GridAlarm,
  InputError,
  type JobPayload,
  messageOf,
} from '@sunkeel/contracts';
import { estimate, eventsOf, isUrgent, labelAlarmed } from '@sunkeel/detection';
import { Bus, Log, Metrics, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { EstimateRepository, GridAlarmRepository, type GridAlarmRow } from '@sunkeel/record';
import { FindingLabelsService } from './finding-labels.service.js';

const CONCURRENCY = 4;

/** Labels each report's events, makes an estimate of it, stores that and wakes the controller. */
@Injectable()
export class EstimatorService implements OnApplicationBootstrap {
  private readonly events;
  private readonly intervals;

  constructor(
    private readonly context: ServiceContext,
    private readonly queues: Queues,
    private readonly bus: Bus,
    private readonly alarms: GridAlarmRepository,
    private readonly findings: FindingLabelsService,
    private readonly estimates: EstimateRepository,
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.events = metrics.counter('events_total', 'Events found', ['feeder', 'cause']);
    this.intervals = metrics.counter('zone_intervals_total', "Zones' intervals stored", ['status']);
  }

  onApplicationBootstrap(): void {
    this.queues.work('estimate', CONCURRENCY, (job) => this.process(job));
    this.bus.subscribe('gridAlarm', {}, (alarm) => this.takeAlarm(alarm));
    this.bus.subscribe('finding', {}, (finding) => this.findings.take(finding));
  }

  async process({ feeder: id, afterMs, report }: JobPayload<'estimate'>): Promise<void> {
    const feeder = this.context.site.feeders.find((each) => each.id === id);
    if (!feeder) throw new Error(`this estimator's site file has no feeder "${id}"`);
    const alarms = await this.alarmsOver(id, report);
    const result = estimate(
      feeder,
      await this.findings.label(feeder, labelAlarmed(report, alarms)),
    );
    await this.estimates.save(feeder, afterMs, result);

    for (const event of result.events.filter(({ detectedAtMs }) => detectedAtMs > afterMs)) {
      this.events.inc({ feeder: id, cause: event.cause });
      this.log.info('event found', { event: eventId(id, event), cause: event.cause });
    }
    for (const { status } of result.interval?.zones ?? []) this.intervals.inc({ status });
    await Promise.all([
      // Reports that are not urgent are picked up by the controller's 250 ms sweep.
      isUrgent(report, afterMs) && this.queues.add('control', { feeder: id }),
      // An alarm or a finding that came since the labelling did not find these events stored yet.
      this.labelByNewAlarms(id, report, alarms),
      this.findings.relabel(
        feeder,
        result.events.map(({ keyMs }) => keyMs),
      ),
    ]);
  }

  private async alarmsOver(feeder: string, report: DetectorReport): Promise<GridAlarmRow[]> {
    const times = eventsOf(report).flatMap(({ startMs, keyMs }) => [startMs, keyMs]);
    if (times.length === 0) return [];
    return this.alarms.covering(feeder, Math.min(...times), Math.max(...times));
  }

  private async labelByNewAlarms(
    feeder: string,
    report: DetectorReport,
    known: GridAlarmRow[],
  ): Promise<void> {
    for (const alarm of await this.alarmsOver(feeder, report)) {
      if (!known.some((each) => isDeepStrictEqual(each, alarm)))
        await this.alarms.labelEvents(alarm);
    }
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
