import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import {
  InputError,
  messageOf,
  type Site,
  type TerminalConfig,
  type WatchConfig,
  watchedTerminals,
} from '@sunkeel/contracts';
import {
  methodOf,
  type Pace,
  prepareEvents,
  settingWarnings,
  watchedChannels,
} from '@sunkeel/diagnostics';

export interface Watch extends Pace {
  config: WatchConfig;
  terminals: TerminalConfig[];
  /** Of everything that the method's state depends on. */
  digest: string;
  /** About settings that can have no effect. */
  warnings: string[];
}

export function watchesOf({ analytics }: Site): Map<string, Watch> {
  return new Map(
    analytics.watches.map((given) => {
      const terminals = watchedTerminals(analytics, [given]);
      const config = withModel(given, terminals);
      const digest = createHash('sha256')
        .update(JSON.stringify([config, terminals]))
        .digest('hex');
      const pace = methodOf(config.method).pace(config.settings);
      const channels = watchedChannels({ watch: given, terminals });
      const warnings = settingWarnings(given.method, given.settings, { channels });
      return [config.id, { config, terminals, digest, warnings, ...pace }];
    }),
  );
}

function withModel(watch: WatchConfig, terminals: TerminalConfig[]): WatchConfig {
  if (watch.method !== 'events') return watch;
  const channels = watchedChannels({ watch, terminals });
  try {
    const settings = prepareEvents(watch.settings, channels, (file) => readFileSync(file, 'utf8'));
    return { ...watch, settings };
  } catch (error) {
    throw new InputError(`The watch "${watch.id}" cannot start. ${messageOf(error)}`);
  }
}

/** The end of the last step for which every terminal's record is complete. */
export function readySeconds(watch: Watch, ends: ReadonlyMap<string, number>): number {
  const end = Math.min(...watch.terminals.map(({ id }) => ends.get(id) ?? -Infinity));
  return Math.floor(end / watch.strideSeconds) * watch.strideSeconds;
}
