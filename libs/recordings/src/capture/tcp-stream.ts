/** How much may wait behind a hole before the hole is taken to be lost from the capture. */
const MAX_HELD_BYTES = 1 << 20;
const MAX_HELD_SEGMENTS = 1024;
/** A segment further behind than any window belongs to a new connection whose start was missed. */
const MAX_BEHIND_BYTES = 1 << 24;

export interface ByteSink {
  push(bytes: Buffer): void;
  /** Called when bytes are missing before the next ones. */
  flush(): void;
}

interface Segment {
  sequence: number;
  bytes: Buffer;
  cutBytes: number;
}

/** One direction of a TCP connection, put in order with its repeats removed. */
export class TcpStream {
  lostBytes = 0;
  heldBytes = 0;
  private next: number | undefined;
  private synSequence: number | undefined;
  private held: Segment[] = [];

  constructor(private readonly sink: ByteSink) {}

  add(sequence: number, isSyn: boolean, bytes: Buffer, cutBytes: number): void {
    const first = isSyn ? (sequence + 1) >>> 0 : sequence;
    if (isSyn && sequence !== this.synSequence) {
      this.synSequence = sequence;
      if (this.next !== undefined) this.end();
      this.next = first;
    }
    if (bytes.length + cutBytes === 0) return;
    if (this.aheadBy(first) < -MAX_BEHIND_BYTES) this.end();
    this.next ??= first;
    if (this.aheadBy(first) <= 0) {
      this.deliver({ sequence: first, bytes, cutBytes });
    } else {
      const after = this.held.findLastIndex((other) => ((other.sequence - first) | 0) <= 0);
      this.held.splice(after + 1, 0, { sequence: first, bytes: Buffer.from(bytes), cutBytes });
      this.heldBytes += bytes.length;
    }
    this.release();
    while (this.heldBytes > MAX_HELD_BYTES || this.held.length > MAX_HELD_SEGMENTS) this.skipHole();
  }

  /** Delivers what still waits behind holes. */
  skipHoles(): void {
    while (this.held.length > 0) this.skipHole();
  }

  end(): void {
    this.skipHoles();
    this.sink.flush();
    this.next = undefined;
  }

  /** Sequence numbers wrap at 2^32. */
  private aheadBy(sequence: number): number {
    return (sequence - (this.next ?? sequence)) | 0;
  }

  private skipHole(): void {
    this.lostBytes += this.aheadBy(this.held[0].sequence);
    this.next = this.held[0].sequence;
    this.sink.flush();
    this.release();
  }

  private release(): void {
    while (this.held.length > 0 && this.aheadBy(this.held[0].sequence) <= 0) {
      const [segment] = this.held.splice(0, 1);
      this.heldBytes -= segment.bytes.length;
      this.deliver(segment);
    }
  }

  private deliver({ sequence, bytes, cutBytes }: Segment): void {
    const seen = -this.aheadBy(sequence);
    if (seen >= bytes.length + cutBytes) return;
    this.next = (sequence + bytes.length + cutBytes) >>> 0;
    this.sink.push(bytes.subarray(seen));
    if (cutBytes > 0) this.sink.flush();
  }
}
