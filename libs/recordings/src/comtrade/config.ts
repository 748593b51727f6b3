import { counted, InputError } from '@sunkeel/contracts';
import { MAX_CHANNELS } from '../channels/source.js';
import { filePart, firstBytes, type InputFile } from '../files/input-file.js';
import { cleanLabel } from '../names.js';
import { type ReadOptions, withoutProgress } from '../read-options.js';
import { fileLines } from '../table/records.js';
import { fileText, markedEncoding } from '../table/text.js';
import { lineError, quoted } from '../wording.js';

const DATA_FORMATS = ['ASCII', 'BINARY', 'BINARY32', 'FLOAT32'] as const;
const MAX_RATES = 999;
/** The date lines, the format and the time codes. */
const OTHER_LINES = 20;
/** How far into a .cff its samples may start. */
const MAX_CFF_HEAD_BYTES = 4 << 20;

export type DataFormat = (typeof DATA_FORMATS)[number];

export interface AnalogChannel {
  name: string;
  phase: string;
  unit: string;
  /** A value is `scale` times the stored number, plus `offset`. */
  scale: number;
  offset: number;
  /** The largest stored number that the channel declares. */
  max: number;
  /** What turns its values into primary ones: 1 where they are primary already. */
  toPrimary: number;
}

/** The configuration of a COMTRADE record (IEEE C37.111), as written. */
export interface RecordConfig {
  station: string;
  device: string;
  revision: number;
  analogs: AnalogChannel[];
  digitals: string[];
  nominalHz: number;
  /** Each rate holds up to its last sample. Empty where the samples' own stamps give the times. */
  rates: { rateHz: number; lastSample: number }[];
  /** 0 where the file does not say. */
  sampleCount: number;
  start: WrittenTime;
  trigger: WrittenTime;
  dataFormat: DataFormat;
  /** What one count of a sample's stamp is worth. */
  stampSeconds: number;
  /** The offset of the times from UTC, such as "-5h30". Empty before 2013. */
  timeCode: string;
}

export interface WrittenTime {
  line: number;
  date: string;
  clock: string;
}

/** Hands out a configuration's lines one by one, and names the line in every refusal. */
class ConfigLines {
  line = 0;

  constructor(
    private readonly file: string,
    private readonly lines: string[],
  ) {}

  /** The fields of the next line that is not blank, or none at the end. */
  optional(): string[] {
    while (this.line < this.lines.length) {
      // Old recorders end the file with Ctrl-Z.
      const text = this.lines[this.line++].replaceAll('\x1a', '').trim();
      if (text !== '' && !/^-+ *file type/i.test(text)) return text.split(',').map(cleanLabel);
    }
    return [];
  }

  required(what: string, leastFields = 1): string[] {
    const fields = this.optional();
    if (fields.length >= leastFields) return fields;
    throw this.error(
      `${what} should be here, not ${fields.length > 0 ? quoted(fields.join(',')) : 'the end'}.`,
    );
  }

  number(text: string, what: string): number {
    // Fortran writes 1.0D-3.
    const value = text === '' ? NaN : Number(text.replace(/(?<=[\d.])d(?=[+-]?\d)/i, 'e'));
    if (Number.isFinite(value)) return value;
    throw this.error(`${what} should be a number, not ${quoted(text)}.`);
  }

  error(problem: string): InputError {
    return lineError(this.file, this.line, `in this COMTRADE record, ${problem}`);
  }
}

function readAnalog(lines: ConfigLines, number: number): AnalogChannel {
  const fields = lines.required(`analog channel ${number}`, 10);
  if (fields.findLastIndex((field) => field !== '') >= 13) {
    throw lines.error(
      'the channel has more than 13 fields. Has its name a comma, or a number a decimal comma?',
    );
  }
  const [, name, phase, , unit, scale, offset, , , max, primary, secondary, side] = fields;
  const ratio = Number(primary) / Number(secondary);
  return {
    name: name || `analog ${number}`,
    phase,
    unit,
    scale: lines.number(scale, "the channel's multiplier"),
    offset: lines.number(offset || '0', "the channel's offset"),
    max: Number(max),
    toPrimary: /^s/i.test(side ?? '') && ratio > 0 && ratio < Infinity ? ratio : 1,
  };
}

function readRates(lines: ConfigLines): Pick<RecordConfig, 'rates' | 'sampleCount'> {
  const count = lines.number(lines.required('the number of rates')[0], 'the number of rates');
  if (!Number.isInteger(count) || count < 0 || count > MAX_RATES) {
    throw lines.error(`the number of rates should be from 0 to ${MAX_RATES}.`);
  }
  let sampleCount = 0;
  const rates = Array.from({ length: Math.max(1, count) }, () => {
    const [rate, last] = lines.required('a rate and its last sample', 2);
    const lastSample = lines.number(last, 'the last sample');
    if (lastSample < sampleCount) throw lines.error('the last samples of the rates should rise.');
    sampleCount = lastSample;
    return { rateHz: lines.number(rate, 'the rate'), lastSample };
  });
  const isStated = count > 0 && rates.every(({ rateHz }) => rateHz > 0);
  return { rates: isStated ? rates : [], sampleCount };
}

function readTime(lines: ConfigLines, what: string): WrittenTime {
  const [date, clock] = lines.required(what, 2);
  return { line: lines.line, date, clock };
}

function parseConfig(lines: ConfigLines): RecordConfig {
  const first = lines.required("the station's name");
  const counts = lines.required('the numbers of channels', 3);
  const [total, analogCount, digitalCount] = counts.map((text) => Number.parseInt(text, 10));
  if (total !== analogCount + digitalCount || analogCount < 0 || digitalCount < 0) {
    throw lines.error(`the numbers of channels, ${quoted(counts.join(','))}, do not add up.`);
  }
  if (total === 0 || total > MAX_CHANNELS) {
    throw lines.error(`there should be from 1 to ${counted(MAX_CHANNELS, 'channel')}.`);
  }
  const analogs = Array.from({ length: analogCount }, (_, i) => readAnalog(lines, i + 1));
  const digitals = Array.from(
    { length: digitalCount },
    (_, i) => lines.required(`status channel ${i + 1}`, 2)[1] || `status ${i + 1}`,
  );
  const [frequency, ...extra] = lines.required('the line frequency');
  if (extra.some(Boolean))
    throw lines.error('the line frequency should be here. Are the numbers of channels right?');
  const nominalHz = lines.number(frequency, 'the line frequency');
  const rates = readRates(lines);
  const start = readTime(lines, "the first sample's date and time");
  const trigger = readTime(lines, "the trigger's date and time");
  const [written] = lines.required('the data format');
  const dataFormat = DATA_FORMATS.find((known) => known === written.toUpperCase());
  if (!dataFormat) {
    throw lines.error(`the data format ${quoted(written)} is none of ${DATA_FORMATS.join(', ')}.`);
  }
  const revision = Number(first.slice(2).findLast((field) => /^\d{4}$/.test(field)) ?? 1991);
  const multiplier =
    revision > 1991 ? lines.number(lines.optional()[0] || '1', 'the time multiplier') : 1;
  // From 2013, a start time written to the nanosecond makes the stamps count nanoseconds.
  const isNano = revision >= 2013 && /\.\d{7,}$/.test(start.clock);
  return {
    station: first[0],
    device: first[1] ?? '',
    revision,
    analogs,
    digitals,
    nominalHz,
    ...rates,
    start,
    trigger,
    dataFormat,
    stampSeconds: (multiplier || 1) * (isNano ? 1e-9 : 1e-6),
    timeCode: revision >= 2013 ? (lines.optional()[0] ?? '') : '',
  };
}

/** A file that an editor has saved as UTF-16, in UTF-8, so that its markers can be found as bytes. */
async function withoutWideText(file: InputFile): Promise<InputFile> {
  if ((markedEncoding(await firstBytes(file)) ?? 'utf-8') === 'utf-8') return file;
  async function* bytes(options: ReadOptions): AsyncGenerator<Buffer> {
    for await (const text of fileText(file, options)) yield Buffer.from(text);
  }
  return { ...file, bytes };
}

/** A record's configuration and its samples: the two parts of a .cff, or a .cfg and its .dat. */
async function findParts(file: InputFile): Promise<{ text: InputFile; data: InputFile }> {
  const head = (await firstBytes(file, MAX_CFF_HEAD_BYTES)).toString('latin1');
  if (!/file type/i.test(head.slice(0, 80))) {
    const data = await file.sibling('dat');
    if (data) return { text: file, data };
    throw new InputError(
      `${file.name} is the configuration of a COMTRADE record, and its samples are missing: ` +
        'no .dat file of the same name is beside it.',
    );
  }
  const marker = /^--+ *file type *: *dat\b[^\r\n:]{0,20}(?:: *(\d+))?[ -]*(\r\n?|\n)/im.exec(head);
  if (!marker) {
    throw new InputError(
      `${file.name} is a COMTRADE file in which no "file type: DAT" line can be found.`,
    );
  }
  const start = marker.index + marker[0].length;
  const length = /ascii/i.test(marker[0]) ? Infinity : Number(marker[1] ?? Infinity);
  const configEnd = head.search(/^--+ *file type *: *(inf|hdr|dat)/im);
  return { text: filePart(file, 0, configEnd), data: filePart(file, start, start + length) };
}

/** Reads a .cfg or a .cff, and finds the samples that belong to it. */
export async function readConfig(
  file: InputFile,
  options: ReadOptions,
): Promise<{ config: RecordConfig; data: InputFile }> {
  const { text, data } = await findParts(await withoutWideText(file));
  const lines: string[] = [];
  for await (const batch of fileLines(text, withoutProgress(options))) {
    for (const line of batch) lines.push(line);
    if (lines.length > 2 * (MAX_CHANNELS + MAX_RATES + OTHER_LINES)) break;
  }
  return { config: parseConfig(new ConfigLines(file.name, lines)), data };
}
