import {
  ConfigError,
  InputError,
  METHOD_SETTINGS,
  type MethodName,
  type MethodSettings,
} from '@sunkeel/contracts';
import {
  analyzeRecording,
  methodOf,
  prepareEvents,
  settingWarnings,
  supportingChannels,
} from '@sunkeel/diagnostics';
import { type Channel, openRecording, type Recording, type Samples } from '@sunkeel/recordings';
import { readText } from '@sunkeel/text-files';
import { readOptionsOf } from '../recordings/read-options.js';
import { findingsJson, findingsText, type AnalysisResult } from './output.js';
import { writeReport } from './report.js';

export interface AnalyzeFlags {
  method: MethodName;
  channel?: string[];
  from?: number;
  to?: number;
  set?: object;
  report?: string;
  all?: boolean;
  json?: boolean;
}

/** A lookback of one channel at this rate takes some 100 MB. */
const MAX_RATE_HZ = 20_000;

export async function analyze(file: string, flags: AnalyzeFlags): Promise<void> {
  const { method, from = 0, to = Infinity } = flags;
  if (to <= from) throw new InputError('--to must be later than --from.');
  const given = settingsOf(flags);
  const options = readOptionsOf(flags);
  const recording = await openRecording(file, options);
  const { rateHz, isEven, gapSeconds, startMs } = recording;
  if (rateHz === null) throw new InputError(`${file} has a single row, so it has no rate.`);
  if (rateHz > MAX_RATE_HZ) {
    throw new InputError(
      `${file} has ${Math.round(rateHz)} rows a second, and the limit is ${MAX_RATE_HZ}. Is --time-unit right?`,
    );
  }
  const channels = channelsOf(recording, file, flags);
  const settings =
    method === 'events'
      ? prepareEvents(given as MethodSettings<'events'>, channels, readText)
      : given;

  const read = [...channels, ...supportingChannels(method, channels, recording.channels)];
  const seen = { first: Infinity, last: -Infinity, end: 0 };
  async function* batches(): AsyncGenerator<Samples> {
    for await (const batch of recording.batches(
      read.map(({ name }) => recording.channels.find((each) => each.name === name)!),
    )) {
      const inside = batch.seconds.filter((seconds) => seconds >= from && seconds <= to);
      seen.first = Math.min(seen.first, inside[0] ?? Infinity);
      seen.last = inside.at(-1) ?? seen.last;
      seen.end = batch.seconds.at(-1) ?? seen.end;
      yield batch;
    }
  }
  const holdSeconds = isEven ? 0 : gapSeconds;
  const span = { fromSeconds: flags.from, toSeconds: flags.to };
  const findings = await analyzeRecording(
    { method, settings, channels: read, rateHz, holdSeconds, ...span },
    batches(),
  );
  if (seen.first > seen.last) {
    const why = from > seen.end ? `it ends at ${seen.end.toFixed(3)} s` : 'they fall in a gap';
    throw new InputError(`${file} has no row between --from and --to: ${why}.`);
  }
  const { leastSeconds = 0 } = methodOf(method).pace(settings);
  const seconds = seen.last - seen.first;
  const isMarked = (flags.from ?? flags.to) !== undefined;
  const warnings = settingWarnings(method, given, { channels, rateHz, seconds, isMarked });
  if (seconds < leastSeconds) {
    warnings.unshift(`The method ${method} needs ${leastSeconds} s of signal, and this is less.`);
  }
  for (const warning of warnings) options.onWarning?.(warning);

  const result: AnalysisResult = {
    method,
    startMs,
    fromSeconds: seen.first,
    toSeconds: seen.last,
    channels: channels.map(({ name }) => name),
    findings,
    warnings,
  };
  process.stdout.write(flags.json ? findingsJson(result) : findingsText(result, flags.all));
  if (flags.report !== undefined) await writeReport(flags.report, file, result);
}

function settingsOf({ method, set = {} }: AnalyzeFlags): object {
  const schema = METHOD_SETTINGS[method];
  const known = Object.keys(schema.shape);
  const unknown = Object.keys(set).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new InputError(`--set: ${method} has no "${unknown}"; it has ${known.join(', ')}.`);
  }
  const result = schema.safeParse(set);
  if (!result.success) throw new ConfigError('--set', result.error.issues);
  return result.data;
}

function channelsOf(recording: Recording, file: string, flags: AnalyzeFlags): Channel[] {
  if (flags.channel) return [...new Set(flags.channel.map((name) => recording.channel(name)))];
  const chosen = new Set(
    methodOf(flags.method)
      .choose(recording.channels)
      .map(({ name }) => name),
  );
  if (chosen.size > 0) return recording.channels.filter(({ name }) => chosen.has(name));
  throw new InputError(
    `No channel of ${file} suits the method ${flags.method}. ` +
      '"sunkeel inspect" shows how each was read. Name one with --channel, or give its --unit.',
  );
}
