import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { isIPv6 } from 'node:net';
import { Framer } from '@sunkeel/c37118';
import type { PmuConfig } from '@sunkeel/contracts';

/** Room for the frames of a pause. The system may grant less (net.core.rmem_max). */
const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

export interface UdpReceiver {
  frame(view: DataView, at: number, size: number): void;
  /** The source sent bytes that are no frame, so their stream is not known. */
  damage(badCrc: boolean): void;
}

export interface UdpLease {
  /** Sends from the listening port to the device, whose answers come back to it. */
  send(bytes: Uint8Array, port: number): void;
  release(): void;
}

interface Sender {
  framer: Framer;
  receivers: Map<number, UdpReceiver>;
}

interface Port {
  socket: Socket;
  bound: Promise<unknown>;
  groups: Set<string>;
  /** By source address. */
  senders: Map<string, Sender>;
  users: number;
}

/** The UDP ports of one process. Devices may share one: frames go by source address and IDCODE. */
export class UdpPorts {
  private readonly ports = new Map<string | symbol, Port>();

  /** `onStray` hears of data that no PMU of the site accounts for. */
  constructor(private readonly onStray: (address: string, idcode?: number) => void = () => {}) {}

  /** `address` is the device's, resolved. */
  async lease(pmu: PmuConfig, address: string, receiver: UdpReceiver): Promise<UdpLease> {
    const host = localHostFor(pmu, address);
    const key = pmu.listenPort === undefined ? Symbol() : `${host} ${pmu.listenPort}`;
    const port = this.ports.get(key) ?? this.bind(host, pmu.listenPort ?? 0);
    this.ports.set(key, port);
    port.users++;
    const sender = port.senders.get(address) ?? this.senderAt(address);
    port.senders.set(address, sender);
    sender.receivers.set(pmu.idcode, receiver);
    const release = (): void => {
      if (sender.receivers.get(pmu.idcode) === receiver) sender.receivers.delete(pmu.idcode);
      if (--port.users > 0) return;
      this.ports.delete(key);
      port.socket.close();
    };
    try {
      await port.bound;
      if (pmu.multicastGroup !== undefined && !port.groups.has(pmu.multicastGroup)) {
        port.socket.addMembership(pmu.multicastGroup, pmu.listenHost);
        port.groups.add(pmu.multicastGroup);
      }
    } catch (error) {
      release();
      throw error;
    }
    return { send: (bytes, to) => port.socket.send(bytes, to, address, () => {}), release };
  }

  private bind(host: string, number: number): Port {
    const type = isIPv6(host) ? 'udp6' : 'udp4';
    const socket = createSocket({ type, ipv6Only: type === 'udp6' });
    const senders = new Map<string, Sender>();
    const bound = once(socket, 'listening').then(() => widen(socket));
    // A failed bind rejects `bound`. Any later failure shows as silence, which the link acts on.
    socket.on('error', () => {});
    socket.on('message', (datagram, { address }) => {
      const sender = senders.get(address);
      if (sender) sender.framer.push(datagram);
      else this.onStray(address);
    });
    socket.bind(number, host);
    return { socket, bound, senders, groups: new Set(), users: 0 };
  }

  /** Datagrams are framed as a stream, because a long configuration may span several. */
  private senderAt(address: string): Sender {
    const receivers = new Map<number, UdpReceiver>();
    const framer = new Framer({
      frame: (view, at, size) => {
        const idcode = view.getUint16(at + 4);
        const receiver = receivers.get(idcode);
        if (receiver) receiver.frame(view, at, size);
        else this.onStray(address, idcode);
      },
      skipped: (_, badCrc, first) => {
        if (first) for (const receiver of receivers.values()) receiver.damage(badCrc);
      },
    });
    return { framer, receivers };
  }
}

/** A socket that is bound to one address gets no multicast; there `listenHost` picks the interface. */
function localHostFor(
  { listenHost, listenPort, multicastGroup }: PmuConfig,
  device: string,
): string {
  if (listenHost !== undefined && multicastGroup === undefined) return listenHost;
  if (listenPort === undefined && device.startsWith('127.')) return '127.0.0.1';
  return isIPv6(device) ? '::' : '0.0.0.0';
}

function widen(socket: Socket): void {
  try {
    socket.setRecvBufferSize(RECEIVE_BUFFER_BYTES);
  } catch {
    // Some systems refuse a size that Linux would merely cap. The default serves.
  }
}
