import { InputError } from '@sunkeel/contracts';
import type { CaptureFormat } from '../file-format.js';
import { named } from '../names.js';
import type { Quantity } from '../units.js';
import { listed, quoted } from '../wording.js';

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

export type RecordingFormat = 'wide table' | 'long table' | CaptureFormat;

/** A table or a capture, as readings in file order. */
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

/** The index of the channel that a user means. `noun` is the user's word for it. */
export function channelIndex(source: Source, wanted: string, noun = 'channel'): number {
  const { channels, file } = source;
  const byName = named(channels, wanted, ({ name }) => [name]);
  const found = byName.length > 0 ? byName : named(channels, wanted, ({ alias }) => [alias]);
  if (found.length === 1) return channels.indexOf(found[0]);
  const names = listed((found.length > 0 ? found : channels).map(({ name }) => name));
  throw new InputError(
    found.length > 0
      ? `${quoted(wanted)} could be any of these in ${file}: ${names}.`
      : `${file} has no ${noun} ${quoted(wanted)}. Its columns are ${names}.`,
  );
}
