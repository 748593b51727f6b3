import type { Environment, Site } from '@sunkeel/contracts';
import type { Clock } from '../clock/clock.js';
import type { Log } from '../observation/log.js';

/** All that a service is given from outside. The class is its injection token. */
export abstract class ServiceContext {
  abstract readonly site: Site;
  abstract readonly env: Environment;
  abstract readonly clock: Clock;
  abstract readonly log: Log;
}

export interface RunningService {
  /** Finishes the work in hand, then closes every connection. */
  close(): Promise<void>;
}
