import { lookup } from 'node:dns/promises';
import { connect, isIP, type Socket } from 'node:net';
import { type CommandName, encodeCommand, frameTime } from '@sunkeel/c37118';
import { messageOf, type PmuConfig } from '@sunkeel/contracts';
import type { UdpLease, UdpPorts, UdpReceiver } from './udp-ports.js';

/** Every socket reads into this, since a chunk is decoded before the next one is read. */
const READ_BUFFER = Buffer.allocUnsafe(64 * 1024);
/** Some devices take whatever one read gives them as one command, and drop the rest. */
const BETWEEN_COMMANDS_MS = 100;

export interface ConnectionEvents extends UdpReceiver {
  opened(): void;
  /** From TCP. Valid only during the call. */
  chunk(bytes: Uint8Array): void;
  /** The socket has been read empty. True leaves it unread until `resume`. */
  rests(): boolean;
  failed(cause: string): void;
}

/** The sockets of one attempt to reach a device, by any of the four transports. */
export class Connection {
  private socket: Socket | undefined;
  private lease: UdpLease | undefined;
  private closed = false;
  private readonly waiting: CommandName[] = [];
  private pause: NodeJS.Timeout | undefined;

  constructor(
    private readonly pmu: PmuConfig,
    private readonly ports: UdpPorts,
    private readonly events: ConnectionEvents,
  ) {
    this.open().catch((error: unknown) => this.fail(messageOf(error)));
  }

  /** In order, with a pause after each. */
  send(command: CommandName): void {
    if (this.closed || this.waiting.includes(command)) return;
    this.waiting.push(command);
    if (this.pause === undefined) this.sendNext();
  }

  /** For a last command, which cannot wait. */
  sendNow(command: CommandName): void {
    const { transport, idcode, port, configPort } = this.pmu;
    if (this.closed) return;
    const { soc } = frameTime(Date.now(), 1);
    const frame = encodeCommand(idcode, command, { soc, fracsec: 0 });
    if (transport === 'udp') return this.lease?.send(frame, port);
    if (transport === 'udp-spontaneous') {
      // Its stream may serve others too, so it is never started or stopped.
      if (configPort === undefined || command === 'start' || command === 'stop') return;
      if (this.socket?.writable !== true) this.socket = this.dial(configPort);
    }
    this.socket?.write(frame);
  }

  resume(): void {
    this.socket?.resume();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.pause);
    this.socket?.destroy();
    // A datagram is sent on the next turn, and the last one may be "stop".
    setImmediate(() => this.lease?.release());
  }

  private sendNext(): void {
    const command = this.waiting.shift();
    this.pause = command && setTimeout(() => this.sendNext(), BETWEEN_COMMANDS_MS);
    if (command) this.sendNow(command);
  }

  private async open(): Promise<void> {
    const { pmu, events } = this;
    if (pmu.transport !== 'tcp') {
      const family = isIP(pmu.listenHost ?? '') || isIP(pmu.host) || 4;
      const { address } = await lookup(pmu.host, { family });
      const lease = await this.ports.lease(pmu, address, {
        frame: (view, at, size) => this.closed || events.frame(view, at, size),
        damage: (badCrc) => this.closed || events.damage(badCrc),
      });
      if (this.closed) return lease.release();
      this.lease = lease;
    }
    if (this.closed) return;
    if (pmu.transport === 'udp' || pmu.transport === 'udp-spontaneous') return events.opened();
    this.socket = this.dial(pmu.port)
      .on('connect', () => events.opened())
      .on('error', (error) => this.fail(messageOf(error)))
      .on('close', () => this.fail('the device closed the connection'));
  }

  private dial(port: number): Socket {
    const callback = (count: number): boolean => {
      this.events.chunk(READ_BUFFER.subarray(0, count));
      return count === READ_BUFFER.length || !this.events.rests();
    };
    const onread = { buffer: READ_BUFFER, callback };
    const socket = connect({ host: this.pmu.host, port, noDelay: true, onread });
    return socket.on('error', () => socket.destroy());
  }

  private fail(cause: string): void {
    if (this.closed) return;
    this.close();
    this.events.failed(cause);
  }
}
