import { type DataFrame, type StreamConfig, StreamDecoder } from '@sunkeel/c37118';
import { type Datagram, IpReader } from './ip.js';
import { ipPacketOf, isKnownLink } from './link-layer.js';
import type { CaptureStats } from './capture-stats.js';
import { TcpStream } from './tcp-stream.js';

const TCP = 6;
const UDP = 17;
const MAX_FLOWS = 2048;
const MAX_HELD_BYTES = 64 << 20;
const MAX_CONFIGURATIONS = 4096;

/** `device` tells apart senders that use one IDCODE. The frame is overwritten by the next. */
export type FrameHandler = (frame: DataFrame, device: string) => void;

interface Flow {
  decoder: StreamDecoder;
  tcp?: TcpStream;
  cutPackets: number;
}

function frameCount({ frames }: StreamDecoder): number {
  return Object.values(frames).reduce((sum, count) => sum + count, 0);
}

export function countDecoder(decoder: StreamDecoder, stats: CaptureStats): void {
  const { frames, faults } = decoder;
  stats.decoded += frames.data - faults.unconfigured - faults.size;
  stats.otherFrames += frameCount(decoder) - frames.data;
  stats.damagedFrames += faults.crc;
  stats.skippedBytes += decoder.skippedBytes;
  stats.unconfigured += faults.unconfigured;
  stats.misfits += faults.size;
}

/** Sorts packets into conversations, on any port, and decodes each by itself. */
export class Flows {
  private readonly ip = new IpReader();
  /** The one that was quiet longest comes first. */
  private readonly flows = new Map<string, Flow>();
  /** By sender and IDCODE, for UDP data whose configuration came over TCP. */
  private readonly configurations = new Map<string, StreamConfig>();
  private heldBytes = 0;

  constructor(
    private readonly onData: FrameHandler,
    private readonly stats: CaptureStats,
  ) {}

  add(linkType: number, packet: Buffer): void {
    this.stats.packets++;
    if (!isKnownLink(linkType)) this.stats.unknownLinks.add(linkType);
    const inner = ipPacketOf(linkType, packet);
    const datagram = inner && this.ip.read(inner);
    if (!datagram) return;
    const { protocol, payload, cutBytes } = datagram;
    if (protocol === UDP && payload.length > 8) {
      const flow = this.flowOf(datagram);
      flow.cutPackets += cutBytes > 0 ? 1 : 0;
      // Some devices spread one frame over several datagrams, so the decoder keeps a partial frame.
      flow.decoder.push(payload.subarray(8));
      if (cutBytes > 0) flow.decoder.flush();
    } else if (protocol === TCP && payload.length >= 20) {
      this.addSegment(datagram);
    }
  }

  end(): void {
    for (const flow of this.flows.values()) this.close(flow);
    this.flows.clear();
  }

  private addSegment(datagram: Datagram): void {
    const { payload, cutBytes } = datagram;
    const headerBytes = (payload[12] >> 4) * 4;
    const isSyn = (payload[13] & 0x02) !== 0;
    const isReset = (payload[13] & 0x04) !== 0;
    if (headerBytes < 20 || isReset || (!isSyn && payload.length + cutBytes <= headerBytes)) return;
    const flow = this.flowOf(datagram);
    const tcp = (flow.tcp ??= new TcpStream(flow.decoder));
    flow.cutPackets += cutBytes > 0 ? 1 : 0;
    this.heldBytes -= tcp.heldBytes;
    tcp.add(payload.readUInt32BE(4), isSyn, payload.subarray(headerBytes), cutBytes);
    if (this.heldBytes + tcp.heldBytes > MAX_HELD_BYTES) tcp.skipHoles();
    this.heldBytes += tcp.heldBytes;
  }

  private flowOf({ from, to, protocol, payload }: Datagram): Flow {
    const key = `${from} ${to} ${protocol} ${payload.readUInt32BE(0)}`;
    const flow =
      this.flows.get(key) ?? this.open(from, protocol === TCP ? payload.readUInt16BE(0) : 0);
    this.flows.delete(key);
    this.flows.set(key, flow);
    if (this.flows.size > MAX_FLOWS) {
      const [[oldestKey, oldest]] = this.flows;
      this.flows.delete(oldestKey);
      this.close(oldest);
    }
    return flow;
  }

  private open(address: string, tcpPort: number): Flow {
    const device = `${address} ${tcpPort}`;
    const hasOwn = new Set<number>();
    const decoder: StreamDecoder = new StreamDecoder({
      onConfig: (config, kind) => {
        if (kind === 'cfg1') return;
        hasOwn.add(config.idcode);
        const key = `${address} ${config.idcode}`;
        if (this.configurations.size < MAX_CONFIGURATIONS || this.configurations.has(key)) {
          this.configurations.set(key, config);
        }
      },
      onFrame: (_, kind, idcode) => {
        if (kind !== 'data' || hasOwn.has(idcode)) return;
        const config = this.configurations.get(`${address} ${idcode}`);
        if (config && config !== decoder.configOf(idcode)) decoder.configure(config);
      },
      onData: (frame) => this.onData(frame, device),
      onFault: (fault, detail) => {
        if (fault === 'malformed') this.stats.refusal ??= detail;
      },
    });
    return { decoder, cutPackets: 0 };
  }

  private close({ decoder, tcp, cutPackets }: Flow): void {
    this.heldBytes -= tcp?.heldBytes ?? 0;
    tcp?.end();
    decoder.flush();
    // A conversation with no good frame is other traffic, so its bytes are not counted as damaged.
    const isOurs = frameCount(decoder) > 0;
    if (isOurs || this.configurations.size === 0) this.stats.cutPackets += cutPackets;
    if (!isOurs) return;
    countDecoder(decoder, this.stats);
    this.stats.lostTcpBytes += tcp?.lostBytes ?? 0;
  }
}
