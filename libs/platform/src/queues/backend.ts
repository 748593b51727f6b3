import { createPostgresBackend, type Job, Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { type Environment, required } from '@sunkeel/contracts';

const RECONNECT_MS = 500;

/** Short, so that the job of a killed worker is taken up within seconds. Every job may repeat. */
const WORKER_OPTIONS = { lockDuration: 4000, stalledInterval: 2000, maxStalledCount: 10 };

/** The record is in Postgres, so a job that has ended is of no further use. */
const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };

export type JobQueue = Pick<Queue, 'add' | 'getWaiting' | 'close'>;
export type JobWorker = Pick<Worker, 'close'>;

/** BullMQ on Redis or on Postgres. */
export interface Backend {
  queue(name: string): JobQueue;
  worker(name: string, concurrency: number, work: (job: Job) => Promise<void>): JobWorker;
  /** Drops the connections that closing the queues and workers leaves. */
  release(): void;
}

export function backendFor(env: Environment, onError: (error: Error) => void): Backend {
  return env.SUNKEEL_REDIS_URL
    ? redisBackend(env.SUNKEEL_REDIS_URL, onError)
    : postgresBackend(required(env, 'SUNKEEL_DATABASE_URL'), onError);
}

function redisBackend(url: string, onError: (error: Error) => void): Backend {
  const clients: Redis[] = [];
  /** A producer fails at once while Redis is away. A worker waits for it. */
  const open = (waits: boolean): Redis => {
    const client = new Redis(url, {
      maxRetriesPerRequest: waits ? null : 0,
      enableOfflineQueue: waits,
      retryStrategy: () => RECONNECT_MS,
    });
    clients.push(client.on('error', onError));
    return client;
  };
  return {
    queue: (name) =>
      new Queue(name, { connection: open(false), defaultJobOptions }).on('error', onError),
    worker: (name, concurrency, work) =>
      new Worker(name, work, { ...WORKER_OPTIONS, concurrency, connection: open(true) }).on(
        'error',
        onError,
      ),
    release: () => clients.forEach((client) => client.disconnect()),
  };
}

function postgresBackend(connectionString: string, onError: (error: Error) => void): Backend {
  // A job lost in a crash is queued again from the record, so its commit need not wait for the disk.
  const connection = {
    connectionString,
    migrate: true,
    max: 3,
    options: '-c synchronous_commit=off',
  };
  return {
    queue: (name) =>
      new Queue(name, { connection, defaultJobOptions }, createPostgresBackend).on(
        'error',
        onError,
      ),
    worker: (name, concurrency, work) =>
      new Worker(
        name,
        work,
        { ...WORKER_OPTIONS, concurrency, connection },
        createPostgresBackend,
      ).on('error', onError),
    release: () => {},
  };
}
