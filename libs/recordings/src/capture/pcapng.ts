import { DAMAGED, MAX_RECORD_BYTES, NEED_MORE, PacketFile } from './packet-file.js';

const BLOCK = { section: 0x0a0d0d0a, interface: 1, oldPacket: 2, simplePacket: 3, packet: 6 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The type, and the length at both ends. */
const BLOCK_FRAME_BYTES = 12;
const PACKET_DATA_AT = 28;
const MAX_INTERFACES = 65_536;

export function isPcapng(head: Buffer): boolean {
  if (head.length < 12 || head.readUInt32BE() !== BLOCK.section) return false;
  return head.readUInt32BE(8) === BYTE_ORDER_MAGIC || head.readUInt32LE(8) === BYTE_ORDER_MAGIC;
}

export class PcapngFile extends PacketFile {
  private linkTypes: number[] = [];
  private isLittle = true;

  protected take(bytes: Buffer, at: number): number {
    if (bytes.length - at < BLOCK_FRAME_BYTES) return NEED_MORE;
    const type = this.read(bytes, at, 4);
    if (type === BLOCK.section) {
      if (!isPcapng(bytes.subarray(at))) return DAMAGED;
      this.isLittle = bytes.readUInt32LE(at + 8) === BYTE_ORDER_MAGIC;
    }
    const length = this.read(bytes, at + 4, 4);
    if (length < BLOCK_FRAME_BYTES || length > MAX_RECORD_BYTES || length % 4 !== 0) return DAMAGED;
    if (!this.isInStep && !Object.values(BLOCK).includes(type)) return DAMAGED;
    if (bytes.length - at < length) return NEED_MORE;
    if (this.read(bytes, at + length - 4, 4) !== length) return DAMAGED;
    this.takeBlock(type, bytes.subarray(at, at + length - 4));
    return length;
  }

  private takeBlock(type: number, block: Buffer): void {
    if (type === BLOCK.section) this.linkTypes = [];
    if (block.length < BLOCK_FRAME_BYTES) return;
    if (type === BLOCK.interface && this.linkTypes.length < MAX_INTERFACES) {
      this.linkTypes.push(this.read(block, 8, 2));
    } else if (type === BLOCK.simplePacket) {
      this.takePacket(0, block.subarray(12, 12 + this.read(block, 8, 4)));
    } else if (
      (type === BLOCK.packet || type === BLOCK.oldPacket) &&
      block.length >= PACKET_DATA_AT
    ) {
      const packet = block.subarray(PACKET_DATA_AT, PACKET_DATA_AT + this.read(block, 20, 4));
      this.takePacket(this.read(block, 8, type === BLOCK.packet ? 4 : 2), packet);
    }
  }

  private takePacket(interfaceId: number, packet: Buffer): void {
    const linkType = this.linkTypes.at(interfaceId);
    if (linkType === undefined) this.damagedBytes += packet.length;
    else this.onPacket(linkType, packet);
  }

  private read(bytes: Buffer, at: number, size: number): number {
    return this.isLittle ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  }
}
