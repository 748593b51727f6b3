import { crc16, SpanCrc } from './crc.js';
import { ENVELOPE_BYTES, FRAME_KINDS, SYNC } from './envelope.js';

const FIRST_CAPACITY = 1024;
const SLICE_BYTES = 32 * 1024;

export interface FrameSink {
  /** A whole frame with a good CRC. The view is reused after the call. */
  frame(view: DataView, at: number, size: number): void;
  /** Bytes that belong to no frame. `badCrc`: they began like one. `first`: a good frame came last. */
  skipped(count: number, badCrc: boolean, first: boolean): void;
}

function isFrameType(byte: number): boolean {
  const version = byte & 0x0f;
  return byte >> 4 < FRAME_KINDS.length && (version === 1 || version === 2);
}

/** Cuts a byte stream into frames, however it is chunked. After damage it moves on by one byte. */
export class Framer {
  private bytes = new Uint8Array(FIRST_CAPACITY);
  private view = new DataView(this.bytes.buffer);
  private start = 0;
  private end = 0;
  private inStep = true;
  private spans: SpanCrc | null = null;
  /** Sync word and size of the last good data frame, and how far its like has been looked for. */
  private dataLead = 0;
  private searchedTo = 0;

  constructor(private readonly sink: FrameSink) {}

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length; at += SLICE_BYTES) {
      const slice = chunk.length <= SLICE_BYTES ? chunk : chunk.subarray(at, at + SLICE_BYTES);
      this.makeRoom(slice.length);
      this.bytes.set(slice, this.end);
      this.end += slice.length;
      this.cut(false);
    }
  }

  /** No more bytes follow these: a frame that is still incomplete is damage. */
  flush(): void {
    this.cut(true);
    this.inStep = true;
  }

  private cut(last: boolean): void {
    const { view, end, sink } = this;
    while (end - this.start >= 4) {
      const at = this.start;
      const lead = view.getInt32(at);
      const size = lead & 0xffff;
      if (lead >>> 24 !== SYNC || !isFrameType((lead >> 16) & 0xff) || size < ENVELOPE_BYTES) {
        this.skip(false);
      } else if (at + size > end) {
        if (!last && !this.goodFrameAhead()) return;
        this.skip(!last);
      } else if (this.crcOf(at, size) !== 0) {
        this.skip(true);
      } else {
        this.start = at + size;
        this.inStep = true;
        if ((lead & 0xf0_0000) === 0) this.dataLead = lead;
        sink.frame(view, at, size);
      }
    }
    while (last && this.start < end) this.skip(false);
    if (this.start === end) this.moveTo(this.bytes);
  }

  private crcOf(at: number, size: number): number {
    return this.spans === null ? crc16(this.view, at, at + size) : this.spans.of(at, at + size);
  }

  private skip(badCrc: boolean): void {
    if (badCrc) this.spans ??= new SpanCrc(this.bytes, this.start);
    const from = this.start;
    do this.start++;
    while (this.start < this.end && this.bytes[this.start] !== SYNC);
    const first = this.inStep;
    this.inStep = false;
    this.sink.skipped(this.start - from, badCrc, first);
  }

  /**
   * A damaged size may claim 64 kB, which a PMU takes most of a minute to send. A good data frame
   * inside the claim shows it to be false at once.
   */
  private goodFrameAhead(): boolean {
    const size = this.dataLead & 0xffff;
    if (size === 0) return false;
    let at = Math.max(this.searchedTo, this.start + 1);
    for (; at + size <= this.end; at++) {
      if (this.view.getInt32(at) !== this.dataLead) continue;
      this.spans ??= new SpanCrc(this.bytes, this.start);
      if (this.crcOf(at, size) === 0) break;
    }
    this.searchedTo = at;
    return at + size <= this.end;
  }

  private makeRoom(count: number): void {
    if (this.end + count <= this.bytes.length) return;
    // Twice what is waiting, so that moving it stays rare.
    const needed = 2 * (this.end - this.start) + count;
    const grown = needed > this.bytes.length;
    this.moveTo(grown ? new Uint8Array(2 ** Math.ceil(Math.log2(needed))) : this.bytes);
  }

  private moveTo(bytes: Uint8Array<ArrayBuffer>): void {
    if (this.end > this.start) bytes.set(this.bytes.subarray(this.start, this.end));
    if (bytes !== this.bytes) this.view = new DataView(bytes.buffer);
    this.bytes = bytes;
    this.end -= this.start;
    this.start = 0;
    this.searchedTo = 0;
    this.spans = null;
  }
}
