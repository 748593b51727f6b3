import { type Block, encode, isLasting, sizeOf, wordsOf } from '@sunkeel/sunspec';
import { modelOf, pointOf, readPoints, type Units } from './place.js';
import type { Profile, Write } from './profile-schema.js';

/** Positive when discharging. */
export interface Power {
  watts: number;
  percent: number;
}

interface Request {
  write: Write;
  address: number;
  words: number[];
}

const NO_POWER: Power = { watts: 0, percent: 0 };

/** Turns a profile's lists of writes into Modbus requests. */
export class ProfileWriter {
  /** What the registers marked `asFound` held before the first write. */
  private found: Map<Write, number[]> | null = null;
  /** They held what `take` writes, as they do after a crash. */
  private foundTaken = false;

  constructor(
    private readonly profile: Profile,
    private readonly units: Units,
  ) {}

  async write(writes: Write[] = [], power = NO_POWER): Promise<void> {
    if (this.found === null) await this.remember();
    await this.send(writes, (write) => this.requestOf(write, power));
  }

  /** With `exactly`, even a state that an earlier run left behind is put back. */
  async release(exactly: boolean): Promise<void> {
    const found = this.foundTaken && !exactly ? null : this.found;
    await this.send(this.profile.release ?? [], async (write) => {
      const request = await this.requestOf(write, NO_POWER);
      return { ...request, words: found?.get(write) ?? request.words };
    });
  }

  private async remember(): Promise<void> {
    const found = new Map<Write, number[]>();
    for (const write of this.profile.release?.filter(({ asFound }) => asFound) ?? []) {
      const words = await this.readBack(await this.requestOf(write, NO_POWER));
      if (words) found.set(write, words);
    }
    // The first of them is the one that gives the battery back, so it tells who has it.
    const [write, words] = found.entries().next().value ?? [];
    for (const taking of this.profile.take ?? []) {
      if (!write || placeOf(taking) !== placeOf(write)) continue;
      this.foundTaken = String((await this.requestOf(taking, NO_POWER)).words) === String(words);
    }
    this.found = found;
  }

  private async send(
    writes: Write[],
    requestOf: (write: Write) => Promise<Request>,
  ): Promise<void> {
    const requests: Request[] = [];
    for (const write of writes) {
      const request = await requestOf(write);
      if (write.withPrevious) requests.at(-1)!.words.push(...request.words);
      else requests.push({ ...request, words: [...request.words] });
    }
    for (const request of requests) {
      const { write, address, words } = request;
      if (write.ifChanged && String(await this.readBack(request)) === String(words)) continue;
      const port = this.units.port(write.unitId);
      await (write.function === 6 ? port.writeOne(address, words[0]) : port.write(address, words));
    }
  }

  /** Null for registers that can only be written. */
  private async readBack({ write, address, words }: Request): Promise<number[] | null> {
    try {
      return Array.from(await this.units.port(write.unitId).read(address, words.length));
    } catch (error) {
      if (isLasting(error)) return null;
      throw error;
    }
  }

  private async requestOf(write: Write, power: Power): Promise<Request> {
    const point = pointOf(write);
    let address = point.offset;
    let block: Block = [];
    if (write.model !== undefined) {
      const [device, model] = [
        await this.units.sunspec(write.unitId).device(),
        modelOf(write.model),
      ];
      address = device.addressOf(model, point.offset);
      if (point.scale !== undefined) block = await readPoints(device, model, [point]);
    }
    const { value, factor } = write;
    const { watts, percent } = power;
    const powers = { watts, percent, absWatts: Math.abs(watts), absPercent: Math.abs(percent) };
    const words =
      typeof value === 'number' && point.scale === undefined
        ? wordsOf(value, point.type)
        : encode(block, point, typeof value === 'number' ? value : factor * powers[value] + 0);
    const lowFirst = write.lowWordFirst ?? (write.model === undefined && this.profile.lowWordFirst);
    return { write, address, words: lowFirst && sizeOf(point) > 1 ? words.reverse() : words };
  }
}

function placeOf(write: Write): string {
  return String([write.unitId, write.model, pointOf(write).offset]);
}
