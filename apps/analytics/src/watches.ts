import { createHash } from 'node:crypto';
import {
  type Site,
  type TerminalConfig,
  type WatchConfig,
  watchedTerminals,
} from '@sunkeel/contracts';
import { methodOf, type Pace } from '@sunkeel/diagnostics';

export interface Watch extends Pace {
  config: WatchConfig;
  terminals: TerminalConfig[];
  /** Of everything that the method's state depends on. */
  digest: string;
}

export function watchesOf({ analytics }: Site): Map<string, Watch> {
  return new Map(
    analytics.watches.map((config) => {
      const terminals = watchedTerminals(analytics, [config]);
      const digest = createHash('sha256')
        .update(JSON.stringify([config, terminals]))
        .digest('hex');
      const pace = methodOf(config.method).pace(config.settings);
      return [config.id, { config, terminals, digest, ...pace }];
    }),
  );
}

/** The end of the last step for which every terminal's record is complete. */
export function readySeconds(watch: Watch, ends: ReadonlyMap<string, number>): number {
  const end = Math.min(...watch.terminals.map(({ id }) => ends.get(id) ?? -Infinity));
  return Math.floor(end / watch.strideSeconds) * watch.strideSeconds;
}
