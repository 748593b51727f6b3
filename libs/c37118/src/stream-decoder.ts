import { BadConfiguration, decodeConfig, decodeText } from './config-decoding.js';
import type { ConfigKind, StreamConfig } from './configuration.js';
import { DataFrame } from './data-frame.js';
import { CRC_BYTES, FRAME_KINDS, type FrameKind, PAYLOAD_AT } from './envelope.js';
import { Fragments } from './fragments.js';
import { Framer, type FrameSink } from './framing.js';

export const MAX_STREAMS = 1024;

/**
 * `crc`: a frame was damaged. `sync`: bytes that begin no frame, or a frame cut short at the end.
 * Each run of skipped bytes is one fault. `unconfigured`: data before its CFG-2 or CFG-3.
 * `size`: data that does not fit its configuration. `malformed`: a good CRC round a bad payload.
 */
export type Fault = 'crc' | 'sync' | 'unconfigured' | 'size' | 'malformed';

export interface StreamHandlers {
  /** The frame is overwritten by the stream's next one. */
  onData?(frame: DataFrame): void;
  /** CFG-1 is reported too, and never used to decode. */
  onConfig?(config: StreamConfig, kind: ConfigKind): void;
  onHeader?(text: string, idcode: number): void;
  /** The known codes are in COMMANDS. */
  onCommand?(code: number, idcode: number): void;
  /** Every frame with a good CRC, before it is decoded. Copy the bytes to keep them. */
  onFrame?(bytes: Uint8Array, kind: FrameKind, idcode: number): void;
  onFault?(fault: Fault, detail: string): void;
}

/** Decodes one source's bytes in any chunks, and keeps each stream's configuration by IDCODE. */
export class StreamDecoder {
  /** Frames with a good CRC. */
  readonly frames = { data: 0, header: 0, cfg1: 0, cfg2: 0, command: 0, cfg3: 0 };
  readonly faults: Record<Fault, number> = {
    crc: 0,
    sync: 0,
    unconfigured: 0,
    size: 0,
    malformed: 0,
  };
  skippedBytes = 0;
  private readonly streams = new Map<number, DataFrame>();
  private readonly fragments = new Fragments();
  private readonly framer: Framer;
  private latest: DataFrame | undefined;

  constructor(private readonly handlers: StreamHandlers) {
    const sink: FrameSink = {
      frame: (view, at, size) => this.take(view, at, size),
      skipped: (count, badCrc, first) => this.skip(count, badCrc, first),
    };
    this.framer = new Framer(sink);
  }

  push(chunk: Uint8Array): void {
    this.framer.push(chunk);
  }

  /** Call at the end of a file, connection or datagram, or at a hole. Configurations are kept. */
  flush(): void {
    this.framer.flush();
  }

  /** Uses a configuration that came by another way. */
  configure(config: StreamConfig): void {
    this.streams.set(config.idcode, new DataFrame(config));
    this.latest = undefined;
  }

  configOf(idcode: number): StreamConfig | undefined {
    return this.streams.get(idcode)?.config;
  }

  /** Takes a frame that another Framer has cut and checked, also between two chunks. */
  take(view: DataView, at: number, size: number): void {
    const type = view.getUint8(at + 1) >> 4;
    const idcode = view.getUint16(at + 4);
    this.handlers.onFrame?.(new Uint8Array(view.buffer, at, size), FRAME_KINDS[type], idcode);
    if (type !== 0) {
      const payload = new Uint8Array(view.buffer, at + PAYLOAD_AT, size - PAYLOAD_AT - CRC_BYTES);
      return this.takeOther(FRAME_KINDS[type], idcode, payload);
    }
    this.frames.data++;
    let frame = this.latest;
    if (frame === undefined || frame.idcode !== idcode) {
      frame = this.latest = this.streams.get(idcode);
    }
    if (frame === undefined || frame.size !== size) return this.refuseData(idcode, size, frame);
    frame.read(view, at);
    this.handlers.onData?.(frame);
  }

  private refuseData(idcode: number, size: number, expected: DataFrame | undefined): void {
    if (expected === undefined) {
      return this.fault('unconfigured', `data of stream ${idcode} came with no CFG-2 or CFG-3`);
    }
    const sizes = `${size} bytes, and its configuration gives ${expected.size}`;
    this.fault('size', `a data frame of stream ${idcode} has ${sizes}`);
  }

  private takeOther(kind: FrameKind, idcode: number, payload: Uint8Array): void {
    this.frames[kind]++;
    if (kind === 'header') {
      this.handlers.onHeader?.(decodeText(payload), idcode);
    } else if (kind === 'command') {
      if (payload.length < 2) this.fault('malformed', 'a command frame has no command');
      else this.handlers.onCommand?.((payload[0] << 8) | payload[1], idcode);
    } else if (kind !== 'data') {
      const config = this.readConfig(kind, idcode, payload);
      if (config === null) return;
      if (kind !== 'cfg1') this.configure(config);
      this.handlers.onConfig?.(config, kind);
    }
  }

  private readConfig(kind: ConfigKind, idcode: number, payload: Uint8Array): StreamConfig | null {
    try {
      if (this.streams.size >= MAX_STREAMS && !this.streams.has(idcode)) {
        throw new BadConfiguration(`its source is over the limit of ${MAX_STREAMS} streams`);
      }
      const whole = kind === 'cfg3' ? this.fragments.add(idcode, payload) : payload;
      return whole && decodeConfig(kind, idcode, whole);
    } catch (error) {
      if (!(error instanceof BadConfiguration)) throw error;
      this.fault(
        'malformed',
        `the CFG-${kind[3]} of stream ${idcode} is refused: ${error.message}`,
      );
      return null;
    }
  }

  private skip(count: number, badCrc: boolean, first: boolean): void {
    this.skippedBytes += count;
    if (!first) return;
    if (badCrc) this.fault('crc', 'a frame failed its CRC');
    else this.fault('sync', 'bytes that are no whole C37.118 frame were skipped');
  }

  private fault(fault: Fault, detail: string): void {
    this.faults[fault]++;
    this.handlers.onFault?.(fault, detail);
  }
}
