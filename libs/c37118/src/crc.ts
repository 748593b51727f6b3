const POLYNOMIAL = 0x1021;
const SEED = 0xffff;

function timesX(value: number): number {
  return ((value << 1) ^ (value & 0x8000 ? POLYNOMIAL : 0)) & 0xffff;
}

/** Row k holds the remainder of a byte followed by k zero bytes, so that a step takes 8 bytes. */
const TABLE = new Uint16Array(8 * 256);
for (let byte = 0; byte < 256; byte++) {
  let remainder = byte << 8;
  for (let row = 0; row < 8; row++) {
    for (let bit = 0; bit < 8; bit++) remainder = timesX(remainder);
    TABLE[row * 256 + byte] = remainder;
  }
}

function step(crc: number, byte: number): number {
  return ((crc << 8) & 0xffff) ^ TABLE[(crc >>> 8) ^ byte];
}

/** CRC-CCITT. Over a whole frame, its own CRC included, it is 0. */
export function crc16(view: DataView, from: number, to: number): number {
  const table = TABLE;
  let crc = SEED;
  let at = from;
  for (; at + 8 <= to; at += 8) {
    const high = view.getInt32(at) ^ (crc << 16);
    const low = view.getInt32(at + 4);
    crc =
      table[768 + (low >>> 24)] ^
      table[512 + ((low >>> 16) & 255)] ^
      table[256 + ((low >>> 8) & 255)] ^
      table[low & 255] ^
      table[1280 + ((high >>> 8) & 255)] ^
      table[1024 + (high & 255)] ^
      table[1792 + (high >>> 24)] ^
      table[1536 + ((high >>> 16) & 255)];
  }
  for (; at < to; at++) crc = step(crc, view.getUint8(at));
  return crc;
}

let powers: Uint16Array | undefined;

/** The register after `count` zero bytes: a product with x^(8·count), modulo the polynomial. */
function afterZeros(crc: number, count: number): number {
  if (powers === undefined) {
    powers = new Uint16Array(0x10000).fill(1, 0, 1);
    for (let n = 1; n < powers.length; n++) powers[n] = step(powers[n - 1], 0);
  }
  let product = 0;
  for (let bit = 0x8000; bit > 0; bit >>= 1) {
    product = timesX(product) ^ (crc & bit ? powers[count] : 0);
  }
  return product;
}

/**
 * The CRC of any span of a buffer in constant time, from the running register. Damaged input may
 * claim a 64 kB frame at every few bytes, and checking each claim afresh would take minutes a MB.
 */
export class SpanCrc {
  private readonly registers: Uint16Array;
  private knownTo: number;

  /** Spans may not start before `from`. Bytes that a span has covered may not change. */
  constructor(
    private readonly bytes: Uint8Array,
    from: number,
  ) {
    this.registers = new Uint16Array(bytes.length + 1);
    this.knownTo = from;
  }

  of(from: number, to: number): number {
    const { registers, bytes } = this;
    for (; this.knownTo < to; this.knownTo++) {
      registers[this.knownTo + 1] = step(registers[this.knownTo], bytes[this.knownTo]);
    }
    return registers[to] ^ afterZeros(registers[from] ^ SEED, to - from);
  }
}
