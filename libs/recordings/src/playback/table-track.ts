import {
  dataFrameBytes,
  floatStation,
  frameTime,
  type StationReading,
  type StreamConfig,
} from '@sunkeel/c37118';
import { InputError } from '@sunkeel/contracts';
import { withAnglesByWrap } from '../channels/angles.js';
import { Recording } from '../channels/recording.js';
import type { Channel, Source } from '../channels/source.js';
import { rmsSource } from '../comtrade/waveforms.js';
import { openSource } from '../open-source.js';
import type { ReadOptions } from '../read-options.js';
import { parseUnit } from '../units.js';
import { listed, quoted } from '../wording.js';
import { type Terminal, terminalsOf, wireNames } from './terminals.js';
import { type PlayedFrame, ReplayTime, type Track } from './track.js';

const TIME_BASE = 1_000_000;
const MAX_DATA_RATE = 0x7fff;
const STAT_NO_DATA = 0x8000;
const RAD_PER_DEGREE = Math.PI / 180;

export interface TrackOptions extends ReadOptions {
  /** Chooses a stream of a capture, or numbers the stream made of a table. */
  idcode?: number;
  /** For a table that has no frequency column. */
  nominalHz?: 50 | 60;
}

function dataRateOf({ rateHz, isEven, source }: Recording): number {
  const rate = rateHz ?? 0;
  const whole = rate >= 1 ? Math.round(rate) : -Math.round(1 / rate);
  const isWhole = Math.abs((whole > 0 ? whole : -1 / whole) / rate - 1) < 0.01;
  if (isEven && isWhole && Math.abs(whole) <= MAX_DATA_RATE) return whole;
  throw new InputError(
    `${source.file} has no steady, whole number of rows a second, which a PMU needs. ` +
      '`sunkeel inspect` shows its rate.',
  );
}

/** The last row's time, and whether the grid runs at 50 Hz. */
async function scan(
  recording: Recording,
  frequency?: Channel,
): Promise<{ lastSeconds: number; isFifty?: boolean }> {
  const replayTime = new ReplayTime();
  let lastSeconds = 0;
  let votes = 0;
  for await (const { seconds, values } of recording.batches(frequency ? [frequency] : [])) {
    for (const time of seconds) lastSeconds = replayTime.next(time * 1000) / 1000;
    for (const hertz of values[0] ?? []) votes += Number(hertz < 55) - Number(hertz >= 55);
  }
  return { lastSeconds, isFifty: votes === 0 ? undefined : votes > 0 };
}

function isFiftyByRecord({ record }: Source): boolean | undefined {
  return record?.nominalHz ? record.nominalHz < 55 : undefined;
}

function configOf(
  terminals: Terminal[],
  idcode: number,
  dataRate: number,
  nominalHz: 50 | 60,
): StreamConfig {
  const stationNames = wireNames(terminals.map(({ name }) => name));
  const names = wireNames(
    terminals.flatMap(({ phasors, analogs }) => [...phasors, ...analogs].map(({ name }) => name)),
  ).values();
  const nextName = (): string => names.next().value ?? '';
  const stations = terminals.map(({ phasors, analogs }, i) =>
    floatStation({
      name: stationNames[i],
      idcode: ((idcode + i - 1) % 65_534) + 1,
      nominalHz,
      phasors: phasors.map(({ magnitude }) => ({
        name: nextName(),
        kind: magnitude.quantity === 'voltage' ? 'voltage' : 'current',
      })),
      analogs: analogs.map(nextName),
    }),
  );
  return { idcode, timeBase: TIME_BASE, dataRate, stations };
}

type ValueOf = (channel: Channel | undefined) => number;

/** Turns a terminal's rows into readings. Without a frequency column, the angle's rate of change gives it. */
function readerFor(
  terminal: Terminal,
  nominalHz: number,
): (valueOf: ValueOf, seconds: number) => StationReading {
  const scaleOf = (channel?: Channel): number => parseUnit(channel?.unit ?? '')?.scale ?? 1;
  const scales = terminal.phasors.map(({ magnitude }) => scaleOf(magnitude));
  const frequencyScale = scaleOf(terminal.frequency);
  const reference =
    terminal.phasors.find(({ magnitude }) => magnitude.quantity === 'voltage') ??
    terminal.phasors.at(0);
  let last = { seconds: NaN, turns: NaN };
  return (valueOf, seconds) => {
    const phasors = terminal.phasors.map(({ magnitude, angle }, i) => ({
      magnitude: valueOf(magnitude) * scales[i],
      angleRad: valueOf(angle) * RAD_PER_DEGREE,
    }));
    const turns = valueOf(reference?.angle) / 360;
    const slipHz = (turns - last.turns - Math.round(turns - last.turns)) / (seconds - last.seconds);
    last = { seconds, turns };
    const isAbsent =
      phasors.length > 0 && phasors.every(({ magnitude }) => Number.isNaN(magnitude));
    return {
      stat: isAbsent ? STAT_NO_DATA : 0,
      frequencyHz: terminal.frequency
        ? valueOf(terminal.frequency) * frequencyScale
        : nominalHz + slipHz,
      rocofHzPerS: valueOf(terminal.rocof),
      phasors,
      analogs: terminal.analogs.map(valueOf),
    };
  };
}

function checkPhasors(source: Source, terminals: Terminal[], options: ReadOptions): void {
  const phasors = terminals.flatMap((terminal) => terminal.phasors);
  if (phasors.length === 0 && source.record?.waveform) {
    throw new InputError(
      `${source.file} is a waveform record: it holds instantaneous samples, and no ` +
        'phasors that a PMU could send. `sunkeel inspect` and `sunkeel analyze` read it.',
    );
  }
  if (phasors.length === 0) {
    throw new InputError(
      `${source.file} has no phasor: a voltage or current with its angle. Its channels ` +
        `are ${listed(source.channels.map(({ name }) => name))}. ` +
        'Give their units, as in --unit U1=kV --unit Phi1=deg.',
    );
  }
  const columns = phasors.flatMap(({ magnitude, angle }) => [magnitude, angle]);
  const perUnit = columns.find(({ unit }) => unit === 'pu');
  if (perUnit) {
    throw new InputError(`${quoted(perUnit.name)} is per unit, and a PMU sends volts and amperes.`);
  }
  const unstated = columns.filter(({ unit }) => unit === null).map(({ name }) => name);
  if (unstated.length > 0) {
    options.onWarning?.(
      `Volts, amperes and degrees were assumed for ${listed(unstated)}. --unit sets others.`,
    );
  }
}

/** A phasor table as one stream, with a PMU for each terminal. */
export async function tableTrack(file: string, options: TrackOptions): Promise<Track> {
  let isPlaying = false;
  const readOptions: ReadOptions = {
    ...options,
    onProgress: (read, total) => (isPlaying ? undefined : options.onProgress?.(read, total)),
  };
  const source = await withAnglesByWrap(await openSource(file, readOptions), readOptions);
  checkPhasors(source, terminalsOf(source.channels), options);
  const recording = await Recording.of(
    source.record?.waveform ? await rmsSource(source, readOptions) : source,
    readOptions,
  );
  const terminals = terminalsOf(recording.source.channels);
  const dataRate = dataRateOf(recording);
  const { lastSeconds, isFifty = isFiftyByRecord(source) } = await scan(
    recording,
    terminals.find((one) => one.frequency)?.frequency,
  );
  if (options.nominalHz === undefined && isFifty === undefined) {
    options.onWarning?.(
      'The table gives no frequency, so 60 Hz was assumed. --nominal-hz sets it.',
    );
  }
  const nominalHz = options.nominalHz ?? (isFifty ? 50 : 60);
  const config = configOf(terminals, options.idcode ?? 1, dataRate, nominalHz);
  if (dataFrameBytes(config) > 0xffff) {
    throw new InputError(`${file} has more channels than fit in a frame of 65,535 bytes.`);
  }
  isPlaying = true;

  // A PMU reports at whole periods from the top of the second, so rounded stamps are moved to those.
  const periodMs = dataRate > 0 ? 1000 / dataRate : -1000 * dataRate;
  const firstMs = Math.round((recording.startMs ?? 0) / periodMs) * periodMs;
  const slotOf = new Map(recording.channels.map((channel, slot) => [channel, slot]));
  async function* frames(): AsyncGenerator<PlayedFrame[]> {
    const readers = terminals.map((terminal) => readerFor(terminal, nominalHz));
    const replayTime = new ReplayTime();
    let lastTick = -1;
    for await (const { seconds, values } of recording.batches()) {
      const batch: PlayedFrame[] = [];
      for (const [row, time] of seconds.entries()) {
        const tick = Math.round((time * 1000) / periodMs);
        if (tick === lastTick) continue;
        lastTick = tick;
        const recordedMs = firstMs + tick * periodMs;
        const valueOf: ValueOf = (channel) =>
          channel ? values[slotOf.get(channel) ?? 0][row] : NaN;
        batch.push({
          config,
          stamp: frameTime(recordedMs, TIME_BASE),
          timeMs: replayTime.next(recordedMs),
          readings: readers.map((read) => read(valueOf, (tick * periodMs) / 1000)),
        });
      }
      yield batch;
    }
  }
  const lastMs = firstMs + Math.round((lastSeconds * 1000) / periodMs) * periodMs;
  return { config, firstMs, lastMs, frames };
}
