import type { DetectorReport, JobPayload } from '@sunkeel/contracts';
import { isUrgent } from '@sunkeel/detection';
import type { Queues } from '@sunkeel/platform/queues';

/** With this many reports unstored, detection pauses. It catches up from stored samples later. */
const CAPACITY = 200;
const REQUEUE_AFTER_MS = 2000;
const STALLED_AFTER_MS = 15_000;

/** Holds each of a feeder's reports until it is in Postgres, and queues again any that got lost. */
export class ReportOutbox {
  private held: { job: JobPayload<'estimate'>; queued: boolean }[] = [];
  private chainEndMs: number;
  private progressAtMs = performance.now();

  constructor(
    private readonly feeder: string,
    public storedThroughMs: number,
    private readonly queues: Pick<Queues, 'add'>,
  ) {
    this.chainEndMs = storedThroughMs;
  }

  get empty(): boolean {
    return this.held.length === 0;
  }

  get full(): boolean {
    return this.held.length >= CAPACITY;
  }

  get stalled(): boolean {
    return !this.empty && performance.now() - this.progressAtMs > STALLED_AFTER_MS;
  }

  /** Whether a report that has not been queued may widen a window. */
  get urgent(): boolean {
    return this.held.some(({ job, queued }) => !queued && isUrgent(job.report, job.afterMs));
  }

  /** A report that a restarted detector makes again is already stored, and is passed over. */
  put(report: DetectorReport): void {
    if (report.throughMs <= this.chainEndMs) return;
    if (this.empty) this.progressAtMs = performance.now();
    const job = { feeder: this.feeder, afterMs: this.chainEndMs, report };
    this.held.push({ job, queued: false });
    this.chainEndMs = report.throughMs;
  }

  async deliver(): Promise<void> {
    for (const entry of this.held.filter(({ queued }) => !queued)) {
      await this.queues.add('estimate', entry.job, `${this.feeder}@${entry.job.afterMs}`);
      entry.queued = true;
    }
  }

  /** Lets go of the reports that end by this time. If none has for a while, all are queued again. */
  confirm(storedMs: number): void {
    if (storedMs > this.storedThroughMs) {
      this.held = this.held.filter(({ job }) => job.report.throughMs > storedMs);
      this.storedThroughMs = storedMs;
      this.progressAtMs = performance.now();
    } else if (performance.now() - this.progressAtMs > REQUEUE_AFTER_MS) {
      for (const entry of this.held) entry.queued = false;
    }
  }
}
