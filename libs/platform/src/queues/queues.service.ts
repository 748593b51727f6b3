import { Injectable, type OnApplicationShutdown, type OnModuleDestroy } from '@nestjs/common';
import {
  describeProblem,
  type JobPayload,
  JOBS,
  messageOf,
  type QueueName,
} from '@sunkeel/contracts';
import { Health } from '../observation/health.js';
import { Log } from '../observation/log.js';
import { Metrics } from '../observation/metrics.js';
import { ServiceContext } from '../service/context.js';
import { within } from '../service/deadline.js';
import { type Backend, backendFor, type JobQueue, type JobWorker } from './backend.js';

const ANSWER_MS = 5000;
const STALLED_AFTER_MS = 15_000;

/** BullMQ, with payloads typed and checked by queue name. */
@Injectable()
export class Queues implements OnModuleDestroy, OnApplicationShutdown {
  private readonly backend: Backend;
  private readonly queues = new Map<QueueName, JobQueue>();
  private readonly workers: JobWorker[] = [];
  private readonly done;
  private readonly failed;

  constructor(
    { env }: ServiceContext,
    private readonly log: Log,
    private readonly health: Health,
    metrics: Metrics,
  ) {
    this.backend = backendFor(env, (error) => log.warn('queue error', { cause: messageOf(error) }));
    this.done = metrics.counter('jobs_done_total', 'Jobs finished', ['queue']);
    this.failed = metrics.counter('jobs_failed_total', 'Jobs malformed or failed', ['queue']);
  }

  /** Rejects when the queue is away. While a job with this id is queued, adding does nothing. */
  async add<Name extends QueueName>(
    name: Name,
    payload: JobPayload<Name>,
    jobId?: string,
  ): Promise<void> {
    await within(
      ANSWER_MS,
      'the queue does not answer',
      this.queue(name).add(name, payload, { jobId }),
    );
  }

  /** A job that fails is dropped. Its producer finds the result missing and queues it again. */
  work<Name extends QueueName>(
    name: Name,
    concurrency: number,
    handler: (payload: JobPayload<Name>) => Promise<void>,
  ): void {
    let finishedAtMs = Date.now();
    let failure: string | null = null;
    const worker = this.backend.worker(name, concurrency, async ({ id, data }) => {
      const parsed = JOBS[name].safeParse(data);
      if (!parsed.success) return this.drop(name, id, describeProblem(parsed.error.issues[0]));
      try {
        await handler(parsed.data as JobPayload<Name>);
        [finishedAtMs, failure] = [Date.now(), null];
        this.done.inc({ queue: name });
      } catch (error) {
        failure = messageOf(error);
        this.drop(name, id, failure);
      }
    });
    this.workers.push(worker);
    this.health.check(`${name} queue`, async () => {
      const [waiting] = await this.queue(name).getWaiting(0, 0);
      const idleMs = waiting ? Date.now() - Math.max(finishedAtMs, waiting.timestamp) : 0;
      return idleMs > STALLED_AFTER_MS ? 'jobs wait and none finishes' : failure;
    });
  }

  async onModuleDestroy(): Promise<void> {
    await this.close(this.workers);
  }

  async onApplicationShutdown(): Promise<void> {
    await this.close([...this.queues.values()]);
    this.backend.release();
  }

  private queue(name: QueueName): JobQueue {
    const queue = this.queues.get(name) ?? this.backend.queue(name);
    this.queues.set(name, queue);
    return queue;
  }

  private drop(queue: QueueName, id: string | undefined, cause: string): void {
    this.failed.inc({ queue });
    this.log.warn(`a job of the ${queue} queue failed`, { id, cause });
  }

  /** Closing waits for the server, which may be gone. */
  private async close(parts: { close(): Promise<void> }[]): Promise<void> {
    const closing = Promise.all(parts.map((part) => part.close()));
    await within(ANSWER_MS, 'no answer', closing).catch((error: unknown) => {
      this.log.warn('could not close the queues', { cause: messageOf(error) });
    });
  }
}
