const MAX_OPEN_DATAGRAMS = 256;
const MAX_FRAGMENTS = 128;
const IPV6_HEADER_BYTES = 40;
const IPV6_FRAGMENT = 44;
/** Hop-by-hop, routing and destination options. */
const IPV6_OPTIONS = [0, 43, 60];

export interface Datagram {
  /** The addresses, in a form that is only fit to be a map's key. */
  from: string;
  to: string;
  protocol: number;
  payload: Buffer;
  /** Bytes of the payload that the capture left out. */
  cutBytes: number;
}

interface Fragment {
  id: number;
  offset: number;
  isLast: boolean;
}

type Parsed = Datagram & { fragment?: Fragment };

function parseIpv4(packet: Buffer): Parsed | undefined {
  const headerBytes = (packet[0] & 0x0f) * 4;
  if (headerBytes < 20 || packet.length < headerBytes) return undefined;
  // A sender that offloads segmentation leaves the length at 0.
  const length = packet.readUInt16BE(2) || packet.length;
  const place = packet.readUInt16BE(6) & 0x3fff;
  return {
    from: packet.toString('hex', 12, 16),
    to: packet.toString('hex', 16, 20),
    protocol: packet[9],
    payload: packet.subarray(headerBytes, length),
    cutBytes: Math.max(0, length - packet.length),
    fragment:
      place === 0
        ? undefined
        : { id: packet.readUInt16BE(4), offset: (place & 0x1fff) * 8, isLast: place < 0x2000 },
  };
}

function parseIpv6(packet: Buffer): Parsed | undefined {
  if (packet.length < IPV6_HEADER_BYTES) return undefined;
  const length = IPV6_HEADER_BYTES + (packet.readUInt16BE(4) || packet.length - IPV6_HEADER_BYTES);
  let protocol = packet[6];
  let at = IPV6_HEADER_BYTES;
  let fragment: Fragment | undefined;
  while (!fragment && (IPV6_OPTIONS.includes(protocol) || protocol === IPV6_FRAGMENT)) {
    if (at + 8 > packet.length) return undefined;
    if (protocol === IPV6_FRAGMENT) {
      const place = packet.readUInt16BE(at + 2);
      fragment = { id: packet.readUInt32BE(at + 4), offset: place & 0xfff8, isLast: !(place & 1) };
    }
    protocol = packet[at];
    at += fragment ? 8 : (packet[at + 1] + 1) * 8;
  }
  return {
    from: packet.toString('hex', 8, 24),
    to: packet.toString('hex', 24, 40),
    protocol,
    payload: packet.subarray(at, length),
    cutBytes: Math.max(0, length - packet.length),
    fragment,
  };
}

/** Reads IPv4 and IPv6. A configuration sent over UDP often comes in fragments, which it joins. */
export class IpReader {
  private readonly open = new Map<string, (Fragment & { bytes: Buffer })[]>();

  read(packet: Buffer): Datagram | undefined {
    const version = packet[0] >> 4;
    const parsed =
      version === 4 ? parseIpv4(packet) : version === 6 ? parseIpv6(packet) : undefined;
    if (!parsed?.fragment || parsed.cutBytes > 0)
      return parsed?.fragment?.offset ? undefined : parsed;
    const payload = this.join(parsed, parsed.fragment);
    return payload && { ...parsed, payload };
  }

  private join({ from, to, protocol, payload }: Datagram, fragment: Fragment): Buffer | undefined {
    const key = `${from} ${to} ${protocol} ${fragment.id}`;
    const parts = (this.open.get(key) ?? []).filter(({ offset }) => offset !== fragment.offset);
    this.open.delete(key);
    parts.push({ ...fragment, bytes: Buffer.from(payload) });
    parts.sort((a, b) => a.offset - b.offset);
    const isWhole = parts.every(
      ({ offset }, i) => offset === (i === 0 ? 0 : parts[i - 1].offset + parts[i - 1].bytes.length),
    );
    if (isWhole && parts.at(-1)?.isLast) return Buffer.concat(parts.map(({ bytes }) => bytes));
    const heldBytes = parts.reduce((sum, { bytes }) => sum + bytes.length, 0);
    if (parts.length < MAX_FRAGMENTS && heldBytes <= 0xffff) this.open.set(key, parts);
    if (this.open.size > MAX_OPEN_DATAGRAMS) this.open.delete(this.open.keys().next().value ?? '');
    return undefined;
  }
}
