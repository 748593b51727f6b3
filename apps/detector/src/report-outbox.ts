import type { DetectorReport, JobPayload } from '@sunkeel/contracts';
import { isUrgent } from '@sunkeel/detection';
import type { Queues } from '@sunkeel/platform/queues';
import type { FeederStateRepository } from '@sunkeel/record';

/** With this many reports unstored, detection pauses. It catches up from stored samples later. */
const CAPACITY = 200;
const CONFIRM_EVERY_MS = 1000;
const REQUEUE_AFTER_MS = 2000;
const STALLED_AFTER_MS = 15_000;

/** Holds each of a feeder's reports until it is in Postgres, and queues again any that got lost. */
export class ReportOutbox {
  private jobs: JobPayload<'estimate'>[] = [];
  /** How many of `jobs` have been queued. */
  private queued = 0;
  private chainEndMs: number;
  private progressAtMs = performance.now();
  private confirmedAtMs = performance.now();

  constructor(
    private readonly feeder: string,
    public storedThroughMs: number,
    private readonly queues: Queues,
    private readonly states: FeederStateRepository,
  ) {
    this.chainEndMs = storedThroughMs;
  }

  get full(): boolean {
    return this.jobs.length >= CAPACITY;
  }

  get stalled(): boolean {
    return this.jobs.length > 0 && performance.now() - this.progressAtMs > STALLED_AFTER_MS;
  }

  /** Whether a report that has not been queued may widen a window. */
  get urgent(): boolean {
    return this.jobs.slice(this.queued).some(({ report, afterMs }) => isUrgent(report, afterMs));
  }

  /** A report that a restarted detector makes again is already stored, and is passed over. */
  put(report: DetectorReport): void {
    if (report.throughMs <= this.chainEndMs) return;
    if (this.jobs.length === 0) this.progressAtMs = this.confirmedAtMs = performance.now();
    this.jobs.push({ feeder: this.feeder, afterMs: this.chainEndMs, report });
    this.chainEndMs = report.throughMs;
  }

  async deliver(): Promise<void> {
    while (this.queued < this.jobs.length) {
      const job = this.jobs[this.queued];
      await this.queues.add('estimate', job, `${this.feeder}@${job.afterMs}`);
      this.queued++;
    }
    if (this.jobs.length > 0 && performance.now() - this.confirmedAtMs >= CONFIRM_EVERY_MS) {
      await this.confirm();
    }
  }

  private async confirm(): Promise<void> {
    const storedMs = (await this.states.storedThroughMs(this.feeder)) ?? -Infinity;
    this.confirmedAtMs = performance.now();
    if (storedMs > this.storedThroughMs) {
      const unstored = this.jobs.filter(({ report }) => report.throughMs > storedMs);
      this.queued = Math.max(0, this.queued - (this.jobs.length - unstored.length));
      this.jobs = unstored;
      this.storedThroughMs = storedMs;
      this.progressAtMs = this.confirmedAtMs;
    } else if (this.confirmedAtMs - this.progressAtMs > REQUEUE_AFTER_MS) {
      this.queued = 0;
    }
  }
}
