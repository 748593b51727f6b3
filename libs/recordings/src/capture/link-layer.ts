const ETHER_TYPES = { ipv4: 0x0800, ipv6: 0x86dd };
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];

/** By the link type's number: where the EtherType lies, if there is one, and where the header ends. */
const LINKS = new Map<number, { typeAt?: number; length: number }>([
  [0, { length: 4 }], // BSD and Windows loopback
  [1, { typeAt: 12, length: 14 }], // Ethernet
  [12, { length: 0 }], // raw IP, by its old numbers
  [14, { length: 0 }],
  [101, { length: 0 }], // raw IP
  [108, { length: 4 }], // OpenBSD loopback
  [113, { typeAt: 14, length: 16 }], // Linux "any"
  [228, { length: 0 }], // raw IPv4
  [229, { length: 0 }], // raw IPv6
  [276, { typeAt: 0, length: 20 }], // Linux "any", version 2
]);

export function isKnownLink(linkType: number): boolean {
  return LINKS.has(linkType);
}

/** The IP packet inside a link's frame, if it holds one. */
export function ipPacketOf(linkType: number, frame: Buffer): Buffer | undefined {
  const link = LINKS.get(linkType);
  if (!link || frame.length <= link.length) return undefined;
  if (link.typeAt === undefined) return frame.subarray(link.length);
  let type = frame.readUInt16BE(link.typeAt);
  let at = link.length;
  for (; VLAN_TAGS.includes(type) && at + 4 <= frame.length; at += 4) {
    type = frame.readUInt16BE(at + 2);
  }
  return type === ETHER_TYPES.ipv4 || type === ETHER_TYPES.ipv6 ? frame.subarray(at) : undefined;
}
