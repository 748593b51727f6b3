import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import {
  COMMANDS,
  encodeConfig,
  encodeConfig3,
  encodeHeader,
  fitsCfg2,
  frameTime,
  StreamDecoder,
  type StreamConfig,
} from '@sunkeel/c37118';

const MAX_CLIENTS = 64;
const MAX_UNSENT_BYTES = 4 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 1000;

export interface PmuServerOptions {
  config: StreamConfig;
  /** 127.0.0.1 unless given. */
  host?: string;
  /** A free one unless given. */
  port?: number;
  /** Without it, a request for the header gets no answer. */
  header?: string;
  /** Unix milliseconds for the stamps of answers. The wall clock unless given. */
  now?: () => number;
  /** A client has asked for data. */
  onStart?: () => void;
}

/** Plays a PMU over TCP. It answers commands for its IDCODE, and others with silence. */
export class PmuServer {
  /** Calls of `send` that a client missed because it was too far behind. */
  dropped = 0;
  private readonly server = createServer({ noDelay: true }, (socket) => this.accept(socket));
  private readonly clients = new Set<Socket>();
  private readonly started = new Set<Socket>();
  private config: StreamConfig;

  private constructor(private readonly options: PmuServerOptions) {
    this.config = options.config;
    this.server.maxConnections = MAX_CLIENTS;
  }

  /** Rejects as `net.Server` does, with the code EADDRINUSE for a taken port. */
  static async listen(options: PmuServerOptions): Promise<PmuServer> {
    const pmu = new PmuServer(options);
    await once(pmu.server.listen(options.port ?? 0, options.host ?? '127.0.0.1'), 'listening');
    return pmu;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  /** How many clients have asked for data. */
  get listeners(): number {
    return this.started.size;
  }

  /** What the slowest of them has yet to take, for a sender that would rather wait than drop. */
  get backlogBytes(): number {
    return Math.max(0, ...[...this.started].map((socket) => socket.writableLength));
  }

  /** Sends whole frames to the clients that asked for data. The bytes must not change afterwards. */
  send(frames: Uint8Array | readonly Uint8Array[]): void {
    if (this.started.size === 0) return;
    const bytes = frames instanceof Uint8Array ? frames : Buffer.concat(frames);
    for (const socket of this.started) this.write(socket, bytes);
  }

  /** Changes the layout, and tells the clients that take data. */
  reconfigure(config: StreamConfig): void {
    this.config = config;
    this.send(this.answerTo(COMMANDS.cfg2) ?? this.answerTo(COMMANDS.cfg3) ?? []);
  }

  /** Gives clients a moment to take what was sent. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.started.clear();
    for (const socket of this.clients) socket.end();
    const deadline = setTimeout(() => {
      for (const socket of this.clients) socket.destroy();
    }, CLOSE_TIMEOUT_MS);
    await closed;
    clearTimeout(deadline);
  }

  private accept(socket: Socket): void {
    const decoder = new StreamDecoder({
      onCommand: (code, idcode) => {
        if (idcode === this.config.idcode) this.obey(socket, code);
      },
    });
    this.clients.add(socket);
    socket.on('data', (chunk: Buffer) => decoder.push(chunk));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => {
      this.clients.delete(socket);
      this.started.delete(socket);
    });
  }

  private obey(socket: Socket, code: number): void {
    if (code === COMMANDS.stop) {
      this.started.delete(socket);
    } else if (code === COMMANDS.start) {
      this.started.add(socket);
      this.options.onStart?.();
    } else {
      for (const frame of this.answerTo(code) ?? []) this.write(socket, frame);
    }
  }

  /** Null is silence. A layout that CFG-2 would misstate, or cannot hold, is given as CFG-3 only. */
  private answerTo(code: number): Uint8Array[] | null {
    const { config } = this;
    const { header, now = Date.now } = this.options;
    const time = frameTime(now(), config.timeBase);
    try {
      if (code === COMMANDS.cfg3) return encodeConfig3(config, time);
      if (code === COMMANDS.header && header) return [encodeHeader(config.idcode, header, time)];
      if (code === COMMANDS.cfg2 && fitsCfg2(config)) return [encodeConfig(config, time)];
      if (code === COMMANDS.cfg1 && fitsCfg2(config)) return [encodeConfig(config, time, 'cfg1')];
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    return null;
  }

  private write(socket: Socket, bytes: Uint8Array): void {
    if (socket.writableLength > MAX_UNSENT_BYTES) this.dropped++;
    else if (socket.writable) socket.write(bytes);
  }
}
