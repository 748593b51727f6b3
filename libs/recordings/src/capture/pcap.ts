import { DAMAGED, MAX_RECORD_BYTES, NEED_MORE, PacketFile } from './packet-file.js';

const FILE_HEADER_BYTES = 24;
const RECORD_HEADER_BYTES = 16;
/** Microsecond and nanosecond stamps. */
const MAGIC = [0xa1b2c3d4, 0xa1b23c4d];
const MAX_STEP_SECONDS = 86_400;

export function isPcap(head: Buffer): boolean {
  return (
    head.length >= 4 && MAGIC.some((m) => m === head.readUInt32BE() || m === head.readUInt32LE())
  );
}

export class PcapFile extends PacketFile {
  private linkType: number | undefined;
  private isLittle = true;
  private lastSeconds: number | undefined;

  protected take(bytes: Buffer, at: number, isLast: boolean): number {
    const left = bytes.length - at;
    if (this.linkType === undefined) {
      if (left < FILE_HEADER_BYTES) return NEED_MORE;
      this.isLittle = MAGIC.includes(bytes.readUInt32LE(at));
      this.linkType = this.u32(bytes, at + 20) & 0xffff;
      return FILE_HEADER_BYTES;
    }
    if (left < RECORD_HEADER_BYTES) return NEED_MORE;
    if (!this.isHeader(bytes, at, !this.isInStep)) return DAMAGED;
    const length = RECORD_HEADER_BYTES + this.u32(bytes, at + 8);
    const hasNext = left >= length + RECORD_HEADER_BYTES;
    if (left < length || (!hasNext && !isLast)) return NEED_MORE;
    // Records have no sync mark, so after damage one is accepted only if the next looks valid too.
    const isVouchedFor = !hasNext || this.isHeader(bytes, at + length, !this.isInStep);
    if (!this.isInStep && !isVouchedFor) return DAMAGED;
    this.lastSeconds = isVouchedFor && hasNext ? this.u32(bytes, at + length) : this.lastSeconds;
    this.onPacket(this.linkType, bytes.subarray(at + RECORD_HEADER_BYTES, at + length));
    return length;
  }

  private isHeader(bytes: Buffer, at: number, mustBeRecent: boolean): boolean {
    const seconds = this.u32(bytes, at);
    const captured = this.u32(bytes, at + 8);
    const original = this.u32(bytes, at + 12);
    const isRecent = Math.abs(seconds - (this.lastSeconds ?? seconds)) <= MAX_STEP_SECONDS;
    return (
      captured > 0 &&
      captured <= original &&
      original <= MAX_RECORD_BYTES &&
      this.u32(bytes, at + 4) < 1e9 &&
      (!mustBeRecent || isRecent || captured === original)
    );
  }

  private u32(bytes: Buffer, at: number): number {
    return this.isLittle ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }
}
