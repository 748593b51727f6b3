import { constants, getPriority, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import type { ServiceName } from './services.js';

/** Nothing that they do is on the way from a sample to its command. */
const BYSTANDERS: readonly ServiceName[] = ['api', 'analytics'];

/** Sets up a process that runs this one service and nothing else. */
export function tuneProcessFor(service: ServiceName): void {
  // Collect the whole heap when it has doubled. Left alone, V8 chooses between a tenth more, which
  // pauses a pdc every few seconds, and four times as much, which an export takes the api to.
  setFlagsFromString('--heap-growing-percent=100');
  const lower = constants.priority.PRIORITY_BELOW_NORMAL;
  if (BYSTANDERS.includes(service) && getPriority() < lower) setPriority(lower);
}
