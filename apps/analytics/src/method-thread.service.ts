import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { Progress, WatchTask } from '@sunkeel/diagnostics';

const TASK_TIMEOUT_MS = 120_000;
/** The methods work on typed arrays, which a small young generation frees sooner. */
const THREAD = { resourceLimits: { maxYoungGenerationSizeMb: 6 } };

/** Runs the methods off the event loop, which `up` and `demo` share with the control path. */
@Injectable()
export class MethodThreadService implements OnApplicationShutdown {
  private worker: Worker | undefined;
  private turn: Promise<unknown> = Promise.resolve();

  /** The blocks' values move to the thread, and are empty here afterwards. */
  run(task: WatchTask): Promise<Progress> {
    const result = this.turn.then(() => this.send(task));
    this.turn = result.catch(() => {});
    return result;
  }

  async onApplicationShutdown(): Promise<void> {
    await this.worker?.terminate();
  }

  /** A thread that throws or hangs is replaced. */
  private async send(task: WatchTask): Promise<Progress> {
    const worker = (this.worker ??= new Worker(
      new URL('./thread-main.js', import.meta.url),
      THREAD,
    ));
    const buffers = new Set(task.blocks.map(({ values }) => values.buffer as ArrayBuffer));
    worker.postMessage(task, [...buffers]);
    try {
      const [progress] = await once(worker, 'message', {
        signal: AbortSignal.timeout(TASK_TIMEOUT_MS),
      });
      return progress as Progress;
    } catch (error) {
      this.worker = undefined;
      await worker.terminate();
      throw error;
    }
  }
}
