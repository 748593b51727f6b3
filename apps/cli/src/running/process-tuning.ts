import { existsSync, readdirSync } from 'node:fs';
import { constants, getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import type { ServiceName } from './services.js';

/** Nothing that they do is on the way from a sample to its command. */
const BYSTANDERS: readonly ServiceName[] = ['api', 'analytics'];
const THREADS = '/proc/self/task';

/** Sets up a process that runs this one service and nothing else. */
export function tuneProcessFor(service: ServiceName): void {
  // Collect the whole heap when it has doubled. Left alone, V8 chooses between a tenth more, which
  // pauses a pdc every few seconds, and four times as much, which an export takes the api to.
  setFlagsFromString('--heap-growing-percent=100');
  if (BYSTANDERS.includes(service)) giveWay();
}

function giveWay(): void {
  const lower = constants.priority.PRIORITY_BELOW_NORMAL;
  // On Linux each thread has a priority of its own, and the garbage collector's are running by now.
  const ids = existsSync(THREADS) ? readdirSync(THREADS).map(Number) : [process.pid];
  for (const id of ids) {
    try {
      if (getPriority(id) < lower) setPriority(id, lower);
    } catch {
      // The thread has ended, or a sandbox forbids it. The service works at any priority.
    }
  }
}
