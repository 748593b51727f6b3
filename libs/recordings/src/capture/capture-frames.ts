import { type DataFrame, StreamDecoder } from '@sunkeel/c37118';
import { counted, InputError } from '@sunkeel/contracts';
import { type CaptureFormat, isCapture, openInput } from '../files/file-format.js';
import type { ReadOptions } from '../read-options.js';
import { Flows, type FrameHandler, countDecoder } from './flows.js';
import { PcapFile } from './pcap.js';
import { PcapngFile } from './pcapng.js';
import { CaptureStats } from './capture-stats.js';

interface Unpacker {
  push(chunk: Buffer): void;
  end(): void;
}

function rawUnpacker(onData: FrameHandler, stats: CaptureStats): Unpacker {
  const decoder = new StreamDecoder({
    onData: (frame) => onData(frame, ''),
    onFault: (fault, detail) => {
      if (fault === 'malformed') stats.refusal ??= detail;
    },
  });
  return {
    push: (chunk) => decoder.push(chunk),
    end() {
      decoder.flush();
      countDecoder(decoder, stats);
    },
  };
}

function packetUnpacker(
  format: CaptureFormat,
  onData: FrameHandler,
  stats: CaptureStats,
): Unpacker {
  const flows = new Flows(onData, stats);
  const File = format === 'pcap' ? PcapFile : PcapngFile;
  const packets = new File((linkType, packet) => flows.add(linkType, packet));
  return {
    push: (chunk) => packets.push(chunk),
    end() {
      packets.end();
      flows.end();
      stats.damagedFileBytes = packets.damagedBytes;
      stats.isCutShort = packets.isCutShort;
    },
  };
}

/**
 * What `take` makes of each data frame of a capture, in batches and in file order. The frame is
 * overwritten after the call. `device` tells apart senders that use one IDCODE.
 */
export async function* captureFrames<T>(
  file: string,
  options: ReadOptions,
  take: (frame: DataFrame, device: string) => T | undefined,
): AsyncGenerator<T[]> {
  const { file: input, format } = await openInput(file);
  if (!isCapture(format)) {
    const what = { text: 'text', workbook: 'a workbook', COMTRADE: 'a COMTRADE record' }[format];
    throw new InputError(
      `${file} is ${what}, not a capture of C37.118 frames (raw, .PmuCapture, pcap or pcapng). ` +
        '`sunkeel inspect` reads tables and records.',
    );
  }
  let batch: T[] = [];
  const onData: FrameHandler = (frame, device) => {
    const item = take(frame, device);
    if (item !== undefined) batch.push(item);
  };
  const stats = new CaptureStats();
  const unpacker =
    format === 'raw frames' ? rawUnpacker(onData, stats) : packetUnpacker(format, onData, stats);
  for await (const chunk of input.bytes(options)) {
    unpacker.push(chunk);
    if (batch.length > 0) yield batch;
    batch = [];
  }
  unpacker.end();
  if (batch.length > 0) yield batch;
  stats.refuseIfUseless(file);
  for (const problem of stats.problems()) options.onWarning?.(problem);
  if (stats.decoded === 0) {
    const others = counted(stats.otherFrames, 'command, header or configuration frame');
    options.onWarning?.(`${file} has ${others} and no data frame.`);
  }
}
