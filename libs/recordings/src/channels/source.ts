import { InputError } from '@sunkeel/contracts';
import type { CaptureFormat } from '../files/file-format.js';
import { named } from '../names.js';
import type { Quantity } from '../units.js';
import { listed, quoted } from '../wording.js';
import type { Cadence } from './cadence.js';

export const MAX_CHANNELS = 20_000;

export interface Channel {
  /** Distinct within the recording. */
  name: string;
  /** The unit of the values delivered, which is the file's except that angles come in degrees. */
  unit: string | null;
  /** The unit that the file states. */
  fileUnit: string | null;
  quantity: Quantity;
}

export interface SourceChannel extends Channel {
  /** The header as written, which a user may type as well. */
  alias: string;
  /** Channels of one series arrive together: a device's frame, or a row of a long table. */
  series: number;
  /** The terminal, where a series has several. */
  group?: string;
  /** In a long table, the column that holds the values, where the name is the series' alone. */
  valueColumn?: string;
  /** In a wide table, from 1. */
  columnNumber?: number;
  /** Holds instantaneous samples of an AC wave, or their RMS, rather than a phasor's magnitude. */
  isWaveform?: boolean;
}

/** One row or frame: the values of one series at one time. */
export interface Reading {
  /** Seconds from the source's origin. */
  time: number;
  series: number;
  /** For each value, its place among the channels asked for. */
  slots: number[];
  values: number[];
}

export type RecordingFormat = 'wide table' | 'long table' | 'COMTRADE' | CaptureFormat;

/** What a COMTRADE record says of itself. */
export interface RecordDetails {
  station: string;
  device: string;
  /** The year of the standard. */
  revision: number;
  dataFormat: string;
  nominalHz: number;
  trigger: string | null;
  /** The sampling rates in their order. None where each sample has its own time. */
  ratesHz: number[];
  /** Whether any channel holds instantaneous samples of an AC wave. */
  waveform: boolean;
}

/** A table, a record or a capture, as readings in file order. */
export interface Source {
  file: string;
  format: RecordingFormat;
  channels: SourceChannel[];
  seriesCount: number;
  /** A whole second near the first reading, so that small times keep their nanoseconds. */
  originSeconds: number;
  isDated: boolean;
  utcOffsetMinutes: number;
  /** Columns that are neither time nor channel. */
  otherColumns: string[];
  record?: RecordDetails;
  /** Where the file states how its rows are spaced, so that no pass is needed to find out. */
  cadence?: Cadence;
  /** One pass over the file, for the channels with these indices. */
  readings(wanted: number[]): AsyncIterable<Reading[]>;
}

export function channelOf(written: Omit<SourceChannel, 'fileUnit'>): SourceChannel {
  return {
    ...written,
    fileUnit: written.unit,
    unit: written.unit === 'rad' ? 'deg' : written.unit,
  };
}

/** The channels that a user may mean: by name, by the header as written, or by column number. */
export function channelsNamed({ channels }: Source, wanted: string): SourceChannel[] {
  const matches = [
    named(channels, wanted, ({ name }) => [name]),
    named(channels, wanted, ({ alias }) => [alias]),
    channels.filter(({ columnNumber }) => String(columnNumber) === wanted),
  ];
  return matches.find((found) => found.length > 0) ?? [];
}

/** The index of the channel that a user means. `noun` is the user's word for it. */
export function channelIndex(source: Source, wanted: string, noun = 'channel'): number {
  const { channels, file } = source;
  const found = channelsNamed(source, wanted);
  if (found.length === 1) return channels.indexOf(found[0]);
  const names = listed((found.length > 0 ? found : channels).map(({ name }) => name));
  throw new InputError(
    found.length > 0
      ? `${quoted(wanted)} could be any of these in ${file}: ${names}.`
      : `${file} has no ${noun} ${quoted(wanted)}. Its columns are ${names}.`,
  );
}
