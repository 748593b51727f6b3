import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { type FeederConfig, floorTo, toMs, type ZoneSample } from '@sunkeel/contracts';
import { Bus, Health, Metrics, type Routine, Routines, ServiceContext } from '@sunkeel/platform';
import { Queues } from '@sunkeel/platform/queues';
import { SampleStore } from '@sunkeel/record';
import { Checkpoints } from './checkpoints.js';
import { FeederRun } from './feeder-run.js';
import { ReportOutbox } from './report-outbox.js';

const ROUTINE_MS = 1000;
/** Wall time that a zone's sample may take beyond the pdc's own wait. */
const TRANSIT_SECONDS = 1;
/** All feeders' intervals end at once. They close in turn, between this second's commands and the next's. */
const CLOSING = { afterMs: 100, overMs: 700 };

interface Lane {
  routine: Routine;
  /** Null until the feeder has a sample. */
  work: { run: FeederRun; outbox: ReportOutbox } | null;
}

/** Runs each feeder in a lane of its own, so that none holds up another. */
@Injectable()
export class DetectorService implements OnApplicationBootstrap {
  private readonly lanes = new Map<string, Lane>();
  private readonly reports;
  private readonly late;

  constructor(
    private readonly context: ServiceContext,
    private readonly bus: Bus,
    private readonly samples: SampleStore,
    private readonly checkpoints: Checkpoints,
    private readonly queues: Queues,
    private readonly routines: Routines,
    private readonly health: Health,
    metrics: Metrics,
  ) {
    this.reports = metrics.counter('detector_reports_total', 'Reports made');
    this.late = metrics.counter('samples_late_total', 'Samples that came after their frame');
  }

  onApplicationBootstrap(): void {
    for (const feeder of this.context.site.feeders) {
      const routine = this.routines.start('detection', ROUTINE_MS, async () => {
        lane.work ??= await this.resume(feeder, routine);
        if (await lane.work?.run.advance()) routine.wake();
      });
      const lane: Lane = { routine, work: null };
      this.lanes.set(feeder.id, lane);
      this.bus.subscribe('samples', { feeder: feeder.id }, ({ samples }) => {
        this.offer(lane, samples);
      });
    }
    this.health.check('results', () => {
      const stalled = [...this.lanes].find(([, lane]) => lane.work?.outbox.stalled);
      return stalled ? `the reports of feeder ${stalled[0]} are not being stored` : null;
    });
  }

  private offer(lane: Lane, samples: ZoneSample[]): void {
    for (const sample of samples) lane.work?.run.offer(sample);
    lane.routine.wake();
  }

  private async resume(feeder: FeederConfig, detection: Routine): Promise<Lane['work']> {
    const storedThroughMs =
      (await this.checkpoints.storedThroughMs(feeder.id)) ?? (await this.begin(feeder));
    if (storedThroughMs === null) return null;
    const checkpoint = await this.checkpoints.load(feeder, storedThroughMs);
    const outbox = new ReportOutbox(feeder.id, storedThroughMs, this.queues, this.checkpoints);
    const delivery = this.routines.start('delivery', ROUTINE_MS, async () => {
      const wasFull = outbox.full;
      await outbox.deliver();
      if (wasFull) detection.wake();
    });
    const { site, clock } = this.context;
    const grid = {
      periodMs: toMs(feeder.detection.reportingSeconds),
      maxLagMs: toMs(site.concentration.waitSeconds + TRANSIT_SECONDS) * Math.max(1, clock.speed),
    };
    const place = site.feeders.indexOf(feeder) / site.feeders.length;
    const run = new FeederRun(feeder, grid, checkpoint, {
      samples: this.samples,
      checkpoints: this.checkpoints,
      outbox,
      clock,
      turnToClose: () => sleep(CLOSING.afterMs + place * CLOSING.overMs),
      onReport: () => {
        this.reports.inc();
        // Every feeder reports at the same instants. Those that can wait leave at their own pace,
        // so that they do not stand in the way of one that cannot.
        if (clock.speed > 1 || outbox.pressing) delivery.wake();
      },
      onLateSample: () => this.late.inc(),
    });
    return { run, outbox };
  }

  /** A new feeder starts with the interval of its first sample. */
  private async begin(feeder: FeederConfig): Promise<number | null> {
    const [first] = await this.samples.read({ feeder: feeder.id, limit: 1 });
    if (!first) return null;
    const startMs = floorTo(first.timeMs, toMs(feeder.detection.intervalSeconds));
    await this.checkpoints.begin(feeder.id, startMs);
    return startMs;
  }
}
