import { encodeConfig, encodeData, floatStation, type StreamConfig } from '@sunkeel/c37118';
import { times } from './files.js';

export const SOC = 1_700_000_000;

export function configOf(idcode: number, phasors = ['VA'], name = `Bay ${idcode}`): StreamConfig {
  const channels = phasors.map((phasor) => ({ name: phasor, kind: 'voltage' as const }));
  const station = floatStation({ name, idcode, nominalHz: 50, phasors: channels });
  return { idcode, timeBase: 1_000_000, dataRate: 50, stations: [station] };
}

export function configFrame(config: StreamConfig): Buffer {
  return Buffer.from(encodeConfig(config, { soc: SOC, fracsec: 0 }));
}

/** Frame n of a stream. Its phasors have the magnitudes 1000 + n, 2000 + n and so on. */
export function dataFrame(config: StreamConfig, n: number, reading = {}): Buffer {
  const phasors = config.stations[0].phasors.map((_, i) => ({
    magnitude: 1000 * (i + 1) + n,
    angleRad: 0.5,
  }));
  const time = { soc: SOC + Math.floor(n / 50), fracsec: (n % 50) * 20_000 };
  return Buffer.from(
    encodeData(config, time, [{ stat: 0, frequencyHz: 50, rocofHzPerS: 0, phasors, ...reading }]),
  );
}

export function streamFrames(config: StreamConfig, count: number): Buffer[] {
  return [configFrame(config), ...times(count, (n) => dataFrame(config, n))];
}

function words(size: 2 | 4, isLittle: boolean, values: number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, i) =>
    bytes[isLittle ? 'writeUIntLE' : 'writeUIntBE'](value, i * size, size),
  );
  return bytes;
}
const u16 = (...values: number[]) => words(2, false, values);
const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');

export interface Transport {
  protocol: number;
  bytes: Buffer;
}

export function tcp(
  sequence: number,
  payload: Buffer,
  { syn = false, port = 4712 } = {},
): Transport {
  const header = [
    u16(port, 40_000),
    words(4, false, [sequence >>> 0, 0]),
    u16(syn ? 0x5012 : 0x5018, 8192, 0, 0),
  ];
  return { protocol: 6, bytes: Buffer.concat([...header, payload]) };
}

export function udp(payload: Buffer): Transport {
  return { protocol: 17, bytes: Buffer.concat([u16(4713, 4713, 8 + payload.length, 0), payload]) };
}

/** From 192.0.2.`host`, an address kept for documentation. */
export function ipv4({ protocol, bytes }: Transport, host = 1, fragmentWord = 0x4000): Buffer {
  const addresses = Buffer.of(192, 0, 2, host, 192, 0, 2, 200);
  return Buffer.concat([
    u16(0x4500, 20 + bytes.length, 7, fragmentWord, 0x4000 | protocol, 0),
    addresses,
    bytes,
  ]);
}

export function ipv6({ protocol, bytes }: Transport): Buffer {
  const address = (last: number) => u16(0x2001, 0xdb8, 0, 0, 0, 0, 0, last);
  return Buffer.concat([
    u16(0x6000, 0, bytes.length, (protocol << 8) | 64),
    address(1),
    address(2),
    bytes,
  ]);
}

export function fragments({ protocol, bytes }: Transport, size: number, version: 4 | 6): Buffer[] {
  return times(Math.ceil(bytes.length / size), (i) => {
    const part = bytes.subarray(i * size, (i + 1) * size);
    const more = Number((i + 1) * size < bytes.length);
    if (version === 4) return ipv4({ protocol, bytes: part }, 1, (more << 13) | ((i * size) / 8));
    return ipv6({
      protocol: 44,
      bytes: Buffer.concat([u16(protocol << 8, (i * size) | more, 0, 7), part]),
    });
  });
}

const etherType = (ip: Buffer) => u16(ip[0] >> 4 === 6 ? 0x86dd : 0x0800);
const MACS = hex('020000000002 020000000001');

/** Each link's number, and its frame around an IP packet. */
export const LINKS = {
  Ethernet: [1, (ip: Buffer) => Buffer.concat([MACS, etherType(ip), ip, hex('00aa0100')])],
  'two VLAN tags': [
    1,
    (ip: Buffer) => Buffer.concat([MACS, hex('88a80005 81000007'), etherType(ip), ip]),
  ],
  loopback: [
    0,
    (ip: Buffer) => Buffer.concat([hex(ip[0] >> 4 === 6 ? '18000000' : '02000000'), ip]),
  ],
  'raw IP': [101, (ip: Buffer) => ip],
  'Linux any': [113, (ip: Buffer) => Buffer.concat([u16(0, 1, 6, 0, 0, 0, 0), etherType(ip), ip])],
  'Linux any 2': [
    276,
    (ip: Buffer) => Buffer.concat([etherType(ip), u16(0, 0, 1, 1, 6, 0, 0, 0, 0), ip]),
  ],
} as const;

export function pcap(
  packets: Buffer[],
  { link = 101, isLittle = true, snap = 65_535 } = {},
): Buffer {
  const u32 = (...values: number[]) => words(4, isLittle, values);
  return Buffer.concat([
    u32(0xa1b2c3d4),
    words(2, isLittle, [2, 4]),
    u32(0, 0, snap, link),
    ...packets.flatMap((packet, i) => [
      u32(SOC, i, Math.min(snap, packet.length), packet.length),
      packet.subarray(0, snap),
    ]),
  ]);
}

export function pcapng(packets: Buffer[], { link = 101, isLittle = true } = {}): Buffer {
  const u32 = (...values: number[]) => words(4, isLittle, values);
  const block = (type: number, ...parts: Buffer[]) => {
    const body = Buffer.concat(parts);
    const padding = Buffer.alloc(-body.length & 3);
    const length = u32(12 + body.length + padding.length);
    return Buffer.concat([u32(type), length, body, padding, length]);
  };
  return Buffer.concat([
    block(0x0a0d0d0a, u32(0x1a2b3c4d), words(2, isLittle, [1, 0]), u32(0xffffffff, 0xffffffff)),
    block(1, words(2, isLittle, [link, 0]), u32(0)),
    ...packets.map((packet, i) => block(6, u32(0, 0, i, packet.length, packet.length), packet)),
  ]);
}
