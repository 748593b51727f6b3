import {
  channelPath,
  channelsOf,
  PHASE_CHANNELS,
  type PhasorBlock,
  storesPhases,
  TERMINAL_CHANNELS,
  type TerminalConfig,
  type WatchConfig,
} from '@sunkeel/contracts';
import { methodOf, supportingChannels } from '../methods.js';
import type { ChannelInfo, Signal } from './method.js';
import { advance, type Cursor, type Progress } from './stepping.js';

export interface WatchTask {
  watch: WatchConfig;
  terminals: TerminalConfig[];
  /** In order of time, from a lookback before the cursor. */
  blocks: PhasorBlock[];
  cursor: Cursor;
  untilSeconds: number;
}

/** Steps a watch through its terminals' blocks. */
export function advanceWatch(task: WatchTask): Progress {
  const { watch, blocks, cursor, untilSeconds } = task;
  const watched = watchedChannels(task);
  const stored = task.terminals.flatMap((terminal) => [
    ...channelsAt(terminal),
    ...(storesPhases(terminal, [watch]) ? phaseChannelsAt(terminal) : []),
  ]);
  const supporting = supportingChannels(watch.method, watched, stored);
  const sources = [...watched, ...supporting].map((channel) => ({
    channel,
    own: blocks.filter(({ terminal }) => terminal === channel.terminal),
  }));
  const signalsIn = (from: number, to: number): Signal[] =>
    sources.map(({ channel, own }) => signalOf(channel, own, from, to));
  const run = { method: methodOf(watch.method), settings: watch.settings, signalsIn };
  return advance(run, cursor, untilSeconds);
}

export function watchedChannels({
  watch,
  terminals,
}: Pick<WatchTask, 'watch' | 'terminals'>): ChannelInfo[] {
  const channels = watch.channels.flatMap((path) => {
    const { terminal, channel } = channelPath(path);
    const all = channelsAt(terminals.find(({ id }) => id === terminal)!);
    if (channel === undefined) return methodOf(watch.method).choose(all);
    return all.filter(({ name }) => name === path);
  });
  return [...new Map(channels.map((channel) => [channel.name, channel])).values()];
}

function channelsAt(terminal: TerminalConfig): ChannelInfo[] {
  const { id } = terminal;
  return channelsOf(terminal).map((each) => ({
    ...each,
    name: `${id}/${each.name}`,
    terminal: id,
  }));
}

function phaseChannelsAt({ id }: TerminalConfig): ChannelInfo[] {
  return PHASE_CHANNELS.map(({ name, unit }) => ({
    name: `${id}/${name}`,
    unit,
    quantity: 'phase',
    terminal: id,
  }));
}

/**
 * At the newest block's rate. A block that is lost, has another rate or lacks the channel is a gap.
 */
function signalOf(channel: ChannelInfo, blocks: PhasorBlock[], from: number, to: number): Signal {
  const name = channelPath(channel.name).channel;
  const row = [...TERMINAL_CHANNELS, ...PHASE_CHANNELS].findIndex((each) => each.name === name);
  const inside = blocks.filter(({ second }) => second >= from && second < to);
  const rateHz = inside.at(-1)?.frames ?? 1;
  const values = new Float64Array((to - from) * rateHz).fill(NaN);
  for (const block of inside.filter(({ frames }) => frames === rateHz)) {
    const own = block.values.subarray(row * rateHz, (row + 1) * rateHz);
    values.set(own, (block.second - from) * rateHz);
  }
  for (let n = 0; n < values.length; n++) if (Math.abs(values[n]) === Infinity) values[n] = NaN;
  return { ...channel, rateHz, startSeconds: from, values };
}
