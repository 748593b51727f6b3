import { counted, InputError } from '@sunkeel/contracts';
import type { InputFile } from '../files/input-file.js';
import type { ReadOptions } from '../read-options.js';
import { fileLines } from '../table/records.js';
import { lineError, quoted } from '../wording.js';
import type { DataFormat, RecordConfig } from './config.js';

const NO_STAMP = 0xffff_ffff;
/** A sample's number and its stamp. */
const HEAD_BYTES = 8;
const CTRL_Z = 0x1a;

/** One sample as stored. */
export interface StoredSample {
  number: number;
  /** NaN where there is none. */
  stamp: number;
  /** The numbers of the channels asked for, analog ones first in the record. NaN is missing. */
  values: number[];
}

interface BinaryFormat {
  bytes: number;
  read(buffer: Buffer, at: number): number;
  /** The standard keeps the format's lowest number to mean "missing". */
  missing: number;
}

const BINARY_FORMATS: Record<Exclude<DataFormat, 'ASCII'>, BinaryFormat> = {
  BINARY: { bytes: 2, read: (buffer, at) => buffer.readInt16LE(at), missing: -(2 ** 15) },
  BINARY32: { bytes: 4, read: (buffer, at) => buffer.readInt32LE(at), missing: -(2 ** 31) },
  FLOAT32: { bytes: 4, read: (buffer, at) => buffer.readFloatLE(at), missing: -3.4e38 },
};

async function* binarySamples(
  data: InputFile,
  { analogs, digitals }: RecordConfig,
  format: BinaryFormat,
  wanted: number[],
  options: ReadOptions,
): AsyncGenerator<StoredSample[]> {
  const digitalsAt = HEAD_BYTES + analogs.length * format.bytes;
  const size = digitalsAt + 2 * Math.ceil(digitals.length / 16);
  const valueOf = (buffer: Buffer, at: number, channel: number): number => {
    const bit = channel - analogs.length;
    if (bit >= 0) return (buffer[at + digitalsAt + (bit >> 3)] >> (bit & 7)) & 1;
    const value = format.read(buffer, at + HEAD_BYTES + channel * format.bytes);
    return value <= format.missing ? NaN : value;
  };
  let rest: Buffer = Buffer.alloc(0);
  let isChecked = false;
  for await (const chunk of data.bytes(options)) {
    const buffer = Buffer.concat([rest, chunk]);
    const samples: StoredSample[] = [];
    for (let at = 0; at + size <= buffer.length; at += size) {
      const stamp = buffer.readUInt32LE(at + 4);
      samples.push({
        number: buffer.readUInt32LE(at),
        stamp: stamp === NO_STAMP ? NaN : stamp,
        values: wanted.map((channel) => valueOf(buffer, at, channel)),
      });
    }
    if (!isChecked && samples.length > 1) {
      isChecked = true;
      const [first, second] = samples.map(({ number }) => number);
      const isUnnumbered = samples.every(({ number }) => number === first && number <= 1);
      if (second !== first + 1 && !isUnnumbered) {
        throw new InputError(
          `${data.name} does not match its COMTRADE configuration, by which a sample takes ` +
            `${counted(size, 'byte')}: the first samples are numbered ${first} and ${second}.`,
        );
      }
    }
    rest = buffer.subarray(samples.length * size);
    yield samples;
  }
  if (rest.some((byte) => byte !== CTRL_Z && byte !== 10 && byte !== 13)) {
    options.onWarning?.(`${data.name} ends in the middle of a sample, which was left out.`);
  }
}

async function* asciiSamples(
  data: InputFile,
  { analogs, digitals, revision }: RecordConfig,
  wanted: number[],
  options: ReadOptions,
): AsyncGenerator<StoredSample[]> {
  const width = 2 + analogs.length + digitals.length;
  const missingCode = revision === 1991 ? 999_999 : 99_999;
  const codes = wanted.map((channel) => (analogs[channel]?.max > missingCode ? NaN : missingCode));
  let line = 0;
  /** A short line is refused only if another follows: the last may have been cut off. */
  let shortLine: InputError | undefined;
  const numberOf = (cell: string): number => {
    const value = cell.trim() === '' ? NaN : Number(cell);
    if (!Number.isNaN(value) || /^\s*(nan)?\s*$/i.test(cell)) return value;
    throw lineError(data.name, line, `${quoted(cell.trim())} is not a number.`);
  };
  for await (const lines of fileLines(data, options)) {
    const samples: StoredSample[] = [];
    for (const written of lines) {
      line++;
      const text = written.replaceAll('\x1a', '');
      if (/^[\s,]*$/.test(text)) continue;
      if (shortLine) throw shortLine;
      const cells = text.split(',');
      if (cells.length < width || cells.slice(width).some((cell) => cell.trim() !== '')) {
        const problem = `the sample has ${counted(cells.length, 'field')}, and its COMTRADE configuration ${width}.`;
        shortLine = lineError(data.name, line, problem);
        if (cells.length > width || line === 1) throw shortLine;
        continue;
      }
      const values = wanted.map((channel, i) => {
        const value = numberOf(cells[2 + channel]);
        return value === codes[i] ? NaN : value;
      });
      samples.push({ number: numberOf(cells[0]), stamp: numberOf(cells[1]), values });
    }
    yield samples;
  }
  if (shortLine)
    options.onWarning?.(`${data.name} ends in the middle of a sample, which was left out.`);
}

/** One pass over a record's samples. Channels are numbered from 0, the analog ones first. */
export function storedSamples(
  data: InputFile,
  config: RecordConfig,
  wanted: number[],
  options: ReadOptions,
): AsyncGenerator<StoredSample[]> {
  return config.dataFormat === 'ASCII'
    ? asciiSamples(data, config, wanted, options)
    : binarySamples(data, config, BINARY_FORMATS[config.dataFormat], wanted, options);
}
