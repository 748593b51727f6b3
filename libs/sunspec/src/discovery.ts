import { type Block, decodeText, spanOf } from './encoding.js';
import { BASE_ADDRESSES, COMMON, END_ID, IDENTITY, MARKER, type Model } from './models.js';
import { isLasting, type RegisterPort } from './registers.js';

const MAX_MODELS = 200;
const ADDRESSES = 0x1_0000;

interface Placement {
  address: number;
  length: number;
}

export type Identity = Record<keyof typeof IDENTITY, string>;

/** A device whose chain of models has been walked. Of a repeated model, the first counts. */
export class SunSpecDevice {
  private constructor(
    private readonly port: RegisterPort,
    private placements: Map<number, Placement>,
  ) {}

  static async discover(port: RegisterPort): Promise<SunSpecDevice> {
    for (const base of BASE_ADDRESSES) {
      const marker = await readIfPresent(port, base, 2);
      if (marker?.[0] === MARKER[0] && marker[1] === MARKER[1]) {
        return new SunSpecDevice(port, await walk(port, base + 2));
      }
    }
    throw new Error(`no SunSpec marker at register ${BASE_ADDRESSES.join(', ')}`);
  }

  /** Walks the chain anew. After an outage the device may have other firmware or settings. */
  async rediscover(): Promise<void> {
    this.placements = (await SunSpecDevice.discover(this.port)).placements;
  }

  get modelIds(): number[] {
    return [...this.placements.keys()];
  }

  has({ id }: Model): boolean {
    return this.placements.has(id);
  }

  async identity(): Promise<Identity> {
    const block = this.has(COMMON) ? await this.read(COMMON, COMMON.length) : [];
    return {
      manufacturer: decodeText(block, IDENTITY.manufacturer),
      model: decodeText(block, IDENTITY.model),
      serial: decodeText(block, IDENTITY.serial),
    };
  }

  /**
   * One request, so that values and their scale factors belong together. It starts at the model's
   * ID, which shows that the map has not moved since discovery.
   */
  async read(model: Model, span = spanOf(Object.values(model.points))): Promise<Block> {
    const { address, length } = this.placementOf(model);
    const block = await this.port.read(address, Math.min(span, length + 2));
    if (block[0] !== model.id) throw new Error(`model ${model.id} is no longer at ${address}`);
    return block;
  }

  /** For a model that is longer than one request may be. It gives fewer registers at the model's end. */
  async readPart(model: Model, offset: number, count: number): Promise<Block> {
    const { address, length } = this.placementOf(model);
    const within = Math.min(count, length + 2 - offset);
    return within > 0 ? this.port.read(address + offset, within) : [];
  }

  /** L, as this device gives it. */
  lengthOf(model: Model): number {
    return this.placementOf(model).length;
  }

  addressOf(model: Model, offset: number): number {
    return this.placementOf(model).address + offset;
  }

  write(model: Model, offset: number, values: number[]): Promise<void> {
    return this.port.write(this.placementOf(model).address + offset, values);
  }

  /** By function 6, where the port has it. */
  writeOne(model: Model, offset: number, value: number): Promise<void> {
    const address = this.addressOf(model, offset);
    return this.port.writeOne?.(address, value) ?? this.port.write(address, [value]);
  }

  private placementOf({ id }: Model): Placement {
    const placement = this.placements.get(id);
    if (!placement) throw new Error(`the device has no model ${id}`);
    return placement;
  }
}

/** A chain may end in 0xFFFF with or without a length, in zeros, or in no register at all. */
async function walk(port: RegisterPort, first: number): Promise<Map<number, Placement>> {
  const placements = new Map<number, Placement>();
  for (let address = first, n = 0; n < MAX_MODELS && address + 2 <= ADDRESSES; n++) {
    const header = await readIfPresent(port, address, 2);
    if (!header || header[0] === END_ID || header[0] === 0) break;
    if (!placements.has(header[0])) placements.set(header[0], { address, length: header[1] });
    address += 2 + header[1];
  }
  return placements;
}

/** Null for registers that do not exist. A busy device is an error: its map would be cut short. */
async function readIfPresent(
  port: RegisterPort,
  address: number,
  count: number,
): Promise<Block | null> {
  try {
    return await port.read(address, count);
  } catch (error) {
    if (isLasting(error)) return null;
    throw error;
  }
}
