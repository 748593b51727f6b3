/** Above tcpdump's snap length of 256 kB. A longer record is damage. */
export const MAX_RECORD_BYTES = 1 << 20;

export type PacketHandler = (linkType: number, packet: Buffer) => void;

/** In place of a record's length: more bytes are needed, or no valid record starts here. */
export const NEED_MORE = 0;
export const DAMAGED = -1;

/** Cuts a file of records into packets, and finds the next record after damage. */
export abstract class PacketFile {
  damagedBytes = 0;
  isCutShort = false;
  /** False from damage until the next good record. Records are checked more strictly meanwhile. */
  protected isInStep = true;
  private rest: Buffer = Buffer.alloc(0);

  constructor(protected readonly onPacket: PacketHandler) {}

  /** Handles the record at `at`, and returns its length, NEED_MORE or DAMAGED. */
  protected abstract take(bytes: Buffer, at: number, isLast: boolean): number;

  push(chunk: Buffer): void {
    this.cut(this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk, false);
  }

  end(): void {
    this.cut(this.rest, true);
  }

  private cut(bytes: Buffer, isLast: boolean): void {
    let at = 0;
    let lostFrom: number | undefined;
    while (at < bytes.length) {
      const length = this.take(bytes, at, isLast);
      if (length > 0) {
        at += length;
        this.isInStep = true;
        lostFrom = undefined;
        continue;
      }
      if (length === NEED_MORE && !isLast) break;
      // A record that runs past the end was cut, unless good ones turn up inside it.
      if (length === NEED_MORE && this.isInStep) lostFrom = at;
      this.isInStep = false;
      this.damagedBytes++;
      at++;
    }
    if (lostFrom !== undefined) {
      this.isCutShort = true;
      this.damagedBytes -= at - lostFrom;
    }
    this.rest = bytes.subarray(at);
  }
}
