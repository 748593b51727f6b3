import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { messageOf, type ZoneSample } from '@sunkeel/contracts';
import { Log, Metrics, type Routine, Routines } from '@sunkeel/platform';
import { SampleRepository } from '@sunkeel/record';
import { SamplePublisherService } from './sample-publisher.service.js';

/** About 50 MB. */
const MAX_UNSTORED = 200_000;
/** A busy pdc gets only a few commits done in a second, and they must carry a large site's samples. */
const BATCH = 5000;
const DROPPED_AT_ONCE = 500;
const RETRY_MS = 500;
const DRAIN_TIMEOUT_MS = 5000;

/** Stores samples, then publishes them. Those that come during one commit share the next. */
@Injectable()
export class SampleWriterService {
  private readonly queue: ZoneSample[] = [];
  private readonly routine: Routine;
  private readonly stored;
  private readonly dropped;

  constructor(
    private readonly store: SampleRepository,
    private readonly publisher: SamplePublisherService,
    private readonly log: Log,
    metrics: Metrics,
    routines: Routines,
  ) {
    this.stored = metrics.counter('samples_stored_total', 'Zone samples stored', ['quality']);
    this.dropped = metrics.counter('samples_dropped_total', 'Zone samples that were never stored');
    this.routine = routines.start('storing', RETRY_MS, () => this.writeBatch());
  }

  add(sample: ZoneSample): void {
    // The oldest go, since control needs the newest.
    if (this.queue.length >= MAX_UNSTORED) this.drop(DROPPED_AT_ONCE, 'the buffer is full');
    this.queue.push(sample);
    this.routine.wake();
  }

  /** Writes what is left, and gives an absent Postgres a few seconds to return. */
  async drain(): Promise<void> {
    await this.routine.stop();
    const deadlineMs = performance.now() + DRAIN_TIMEOUT_MS;
    while (this.queue.length > 0) {
      try {
        await this.writeBatch();
      } catch (error) {
        if (performance.now() < deadlineMs) await sleep(RETRY_MS);
        else this.drop(this.queue.length, messageOf(error));
      }
    }
  }

  private async writeBatch(): Promise<void> {
    const batch = this.queue.splice(0, BATCH);
    if (batch.length === 0) return;
    const fresh = await this.store.append(batch).catch((error: unknown) => {
      this.queue.unshift(...batch);
      throw error;
    });
    this.publisher.publish(fresh);
    for (const { quality } of fresh) this.stored.inc({ quality });
    if (this.queue.length > 0) this.routine.wake();
  }

  private drop(count: number, cause: string): void {
    this.queue.splice(0, count);
    this.dropped.inc(count);
    this.log.warn('dropped samples that Postgres did not take', { count, cause });
  }
}
