import { phasorProblems, under } from '../config/metering-rules.js';
import type { Problem } from '../config/problems.js';
import type { Site } from '../config/site.js';
import { channelsOf } from './blocks.js';
import { channelPath, type TerminalConfig } from './config.js';
import type { MethodName } from './methods.js';

const NEED_VOLTAGE: MethodName[] = ['events', 'incidents'];

/** What is wrong between the watches, the terminals, the PMUs and the feeders. */
export function* analyticsProblems(site: Site): Generator<Problem> {
  const { terminals, watches } = site.analytics;
  const pmus = new Set(site.pmus.map(({ id }) => id));
  for (const [t, terminal] of terminals.entries()) {
    const path = ['analytics', 'terminals', t];
    const { id, feeder, current } = terminal;
    yield* under(path, phasorProblems(terminal, pmus, current.length > 0));
    if (terminals.findIndex((other) => other.id === id) < t) {
      yield { path: [...path, 'id'], message: `another terminal has the id "${id}"` };
    }
    if (feeder !== undefined && !site.feeders.some((each) => each.id === feeder)) {
      yield { path: [...path, 'feeder'], message: `no feeder has the id "${feeder}"` };
    }
  }
  for (const [w, { id, method, channels }] of watches.entries()) {
    const path = ['analytics', 'watches', w];
    if (watches.findIndex((other) => other.id === id) < w) {
      yield { path: [...path, 'id'], message: `another watch has the id "${id}"` };
    }
    const hasVoltage = channels.some(
      (each) => (channelPath(each).channel ?? 'voltage') === 'voltage',
    );
    if (NEED_VOLTAGE.includes(method) && !hasVoltage) {
      yield {
        path: [...path, 'channels'],
        message: `must include a voltage for the method ${method}`,
      };
    }
    for (const [c, channel] of channels.entries()) {
      const message = channelProblem(channel, terminals);
      if (message) yield { path: [...path, 'channels', c], message };
    }
  }
}

function channelProblem(path: string, terminals: TerminalConfig[]): string | null {
  const { terminal: id, channel } = channelPath(path);
  const terminal = terminals.find((each) => each.id === id);
  if (!terminal) return `no terminal has the id "${id}"`;
  const names: string[] = channelsOf(terminal).map(({ name }) => name);
  if (channel === undefined || names.includes(channel)) return null;
  return `"${id}" has no channel "${channel}"; it has ${names.join(', ')}`;
}

/** Gives each terminal its feeder, so that exactly one shard of the pdc reads it. */
export function assignTerminals({ analytics, feeders }: Site): void {
  for (const terminal of analytics.terminals) {
    const user = feeders.find(({ zones }) =>
      zones.some(({ lines }) => lines.some(({ pmu }) => pmu === terminal.pmu)),
    );
    terminal.feeder ??= (user ?? feeders[0]).id;
  }
}
