import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type FeederConfig, toleranceScale, toMs, type ZoneSample } from '@sunkeel/contracts';
import { Bus, Health, Metrics, type Routine, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { FeederStateRepository, SampleRepository } from '@sunkeel/record';
import { CheckpointService } from './checkpoint.service.js';
import { FeederRun } from './feeder-run.js';
import { ReportOutbox } from './report-outbox.js';

const ROUTINE_MS = 1000;
/**
 * A feeder whose samples do not come by MQTT looks for them in Postgres. When the pdc is late, all
 * do so at once, and more looks than this would keep it from catching up. Retries after a
 * failure are spread in the same way.
 */
const MOST_LOOKS_PER_SECOND = 50;
/** Wall time that a zone's sample may take beyond the pdc's own wait. */
const TRANSIT_SECONDS = 1;

interface FeederWork {
  routine: Routine;
  /** Null until the feeder has a sample. */
  work: { run: FeederRun; outbox: ReportOutbox } | null;
}

/** Runs each feeder in a routine of its own, so that none holds up another. */
@Injectable()
export class DetectorService implements OnApplicationBootstrap {
  private readonly feeders = new Map<string, FeederWork>();
  private readonly reports;
  private readonly late;

  constructor(
    private readonly context: ServiceContext,
    private readonly bus: Bus,
    private readonly samples: SampleRepository,
    private readonly checkpoints: CheckpointService,
    private readonly states: FeederStateRepository,
    private readonly queues: Queues,
    private readonly routines: Routines,
    private readonly health: Health,
    metrics: Metrics,
  ) {
    this.reports = metrics.counter('detector_reports_total', 'Reports made');
    this.late = metrics.counter('samples_late_total', 'Samples that came after their frame');
  }

  onApplicationBootstrap(): void {
    const { feeders } = this.context.site;
    const lookMs = Math.max(ROUTINE_MS, (1000 * feeders.length) / MOST_LOOKS_PER_SECOND);
    for (const feeder of feeders) {
      const routine = this.routines.start('detection', lookMs, async () => {
        entry.work ??= await this.resume(feeder);
        if (await entry.work?.run.advance()) routine.wake();
      });
      const entry: FeederWork = { routine, work: null };
      this.feeders.set(feeder.id, entry);
      this.bus.subscribe('samples', { feeder: feeder.id }, ({ samples }) => {
        this.offer(entry, samples);
      });
    }
    this.routines.start('confirming reports', ROUTINE_MS, () => this.confirmReports());
    this.health.check('results', () => {
      const stalled = [...this.feeders].find(([, entry]) => entry.work?.outbox.stalled);
      return stalled ? `the reports of feeder ${stalled[0]} are not being stored` : null;
    });
  }

  private offer(entry: FeederWork, samples: ZoneSample[]): void {
    for (const sample of samples) entry.work?.run.offer(sample);
    entry.routine.wake();
  }

  /** One query for all feeders, as they make most of their reports at the same instants. */
  private async confirmReports(): Promise<void> {
    const waiting = [...this.feeders].filter(([, { work }]) => work && !work.outbox.empty);
    if (waiting.length === 0) return;
    const stored = await this.states.storedThrough(waiting.map(([id]) => id));
    for (const [id, { work, routine }] of waiting) {
      const wasFull = work!.outbox.full;
      work!.outbox.confirm(stored.get(id) ?? -Infinity);
      if (wasFull) routine.wake();
    }
  }

  private async resume(feeder: FeederConfig): Promise<FeederWork['work']> {
    const stored = await this.states.storedThrough([feeder.id]);
    const storedThroughMs = stored.get(feeder.id) ?? (await this.begin(feeder));
    if (storedThroughMs === null) return null;
    const checkpoint = await this.checkpoints.load(feeder, storedThroughMs);
    const outbox = new ReportOutbox(feeder.id, storedThroughMs, this.queues);
    const delivery = this.routines.start('delivery', ROUTINE_MS, () => outbox.deliver());
    const { site, clock } = this.context;
    const timing = {
      periodMs: toMs(feeder.detection.reportingSeconds),
      maxLagMs: toMs(site.concentration.waitSeconds + TRANSIT_SECONDS) * toleranceScale(clock),
    };
    const run = new FeederRun(feeder, timing, checkpoint, {
      samples: this.samples,
      checkpoints: this.checkpoints,
      outbox,
      clock,
      onReport: () => {
        this.reports.inc();
        if (outbox.urgent || outbox.full) delivery.wake();
      },
      onLateSample: () => this.late.inc(),
    });
    return { run, outbox };
  }

  /** A new feeder's reports start at its first sample. */
  private async begin(feeder: FeederConfig): Promise<number | null> {
    const [first] = await this.samples.read({ feeder: feeder.id, limit: 1 });
    if (!first) return null;
    await this.states.begin(feeder.id, first.timeMs);
    return first.timeMs;
  }
}
