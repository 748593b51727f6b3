import {
  type DataFrame,
  dataFrameBytes,
  type Fault,
  STAT,
  StreamDecoder,
  type StreamConfig,
} from '@sunkeel/c37118';

const MAX_HELD_BYTES = 256 * 1024;

export interface PmuStreamHandlers {
  /** Comes before the first frame of each layout, and whenever the device repeats it. */
  onConfig(config: StreamConfig, kind: 'cfg2' | 'cfg3'): void;
  /** The frame is overwritten by the next. */
  onData(frame: DataFrame): void;
  onHeader?(text: string): void;
}

export interface PmuStreamEvents extends PmuStreamHandlers {
  /** The device should be asked for its configuration. */
  onConfigNeeded(): void;
  onFault(fault: Fault, detail: string): void;
}

/**
 * One IDCODE's frames, only ever decoded by the layout that they were sent in. While that is in
 * doubt the newest frames are held back, and they are decoded when the configuration comes.
 */
export class PmuStream {
  readonly decoder: StreamDecoder;
  /** Data frames of this stream, decoded or not. */
  heard = 0;
  config: StreamConfig | null = null;
  /** Why frames are being held back. */
  holdReason: string | null = null;
  /** The IDCODE of another stream that the device sent. */
  foreignIdcode: number | null = null;
  private kind: 'cfg2' | 'cfg3' = 'cfg2';
  private changing = false;
  private changedMeanwhile = false;
  private bytes: Uint8Array = new Uint8Array();
  private ours = false;
  private held: Uint8Array[] = [];
  private heldBytes = 0;

  constructor(
    idcode: number,
    private readonly events: PmuStreamEvents,
  ) {
    this.decoder = new StreamDecoder({
      onFrame: (bytes, kind, from) => {
        this.bytes = bytes;
        this.ours = from === idcode;
        if (!this.ours) this.foreignIdcode = from;
        else if (kind === 'data') this.heard++;
      },
      onData: (frame) => this.ours && this.takeData(frame),
      onConfig: (config, kind) => this.ours && kind !== 'cfg1' && this.takeConfig(config, kind),
      onHeader: (text) => this.ours && events.onHeader?.(text),
      onFault: (fault, detail) => this.takeFault(fault, detail),
    });
  }

  /** Uses a configuration from an earlier run until the device sends one. */
  assume(config: StreamConfig): void {
    this.config = config;
    this.decoder.configure(config);
  }

  /** The device may have been set up anew while the connection was down. */
  forgetConfig(): void {
    this.holdReason = 'the device has not sent its configuration';
    this.kind = 'cfg2';
    this.changing = false;
    this.release();
  }

  private release(): Uint8Array[] {
    this.heldBytes = 0;
    return this.held.splice(0);
  }

  private takeData(frame: DataFrame): void {
    let changing = false;
    for (let n = 0; n < frame.config.stations.length; n++) {
      changing ||= (frame.stat(n) & STAT.configChanging) !== 0;
    }
    if (changing !== this.changing) {
      // The new layout starts when the flag falls, and may well have the same size as the old.
      if (!changing && !this.changedMeanwhile) {
        this.holdReason = 'the device changed its configuration, and has not sent the new one';
      }
      this.changing = changing;
      this.changedMeanwhile = false;
      this.events.onConfigNeeded();
    }
    if (this.holdReason === null) this.events.onData(frame);
    else this.takeFault('unconfigured', this.holdReason);
  }

  private takeFault(fault: Fault, detail: string): void {
    if (fault === 'crc' || fault === 'sync') return this.events.onFault(fault, detail);
    if (!this.ours) return;
    this.events.onFault(fault, detail);
    if (fault === 'malformed') return;
    this.held.push(this.bytes.slice());
    this.heldBytes += this.bytes.length;
    while (this.heldBytes > MAX_HELD_BYTES) this.heldBytes -= this.held.shift()?.length ?? 0;
    this.events.onConfigNeeded();
  }

  private takeConfig(config: StreamConfig, kind: 'cfg2' | 'cfg3'): void {
    const known = this.config;
    const same = known !== null && outlineOf(known) === outlineOf(config);
    // A device may send both kinds, and CFG-3 says more about the same layout.
    const keep = same && kind === 'cfg2' && this.kind === 'cfg3' && this.holdReason === null;
    if (!keep) this.kind = kind;
    this.assume(keep ? known : config);
    this.changedMeanwhile ||= !same;
    this.holdReason = null;
    this.events.onConfig(keep ? known : config, this.kind);

    const held = this.release();
    if (held.length === 0) return;
    const replay = new StreamDecoder({ onData: (frame) => this.events.onData(frame) });
    replay.configure(keep ? known : config);
    for (const bytes of held) replay.push(bytes);
  }
}

/** What CFG-2 and CFG-3 both state. */
function outlineOf(config: StreamConfig): string {
  const stations = config.stations.map(({ format, changeCount, phasors }) => [
    format,
    changeCount,
    phasors.map(({ name }) => name.slice(0, 16).trim()),
  ]);
  return JSON.stringify([config.timeBase, config.dataRate, dataFrameBytes(config), stations]);
}
