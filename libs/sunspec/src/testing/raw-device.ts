import { type RegisterPort, RegisterRefusal } from '../registers.js';

/** ID, L, and raw registers by their offset in the specification. The rest read 0xFFFF. */
export type RawModel = [id: number, length: number, registers?: Record<number, number>];

/** A device laid out by number, with none of the library's tables. */
export function rawDevice(models: RawModel[], { base = 40_000, end = [0xffff, 0] } = {}) {
  const words = [0x5375, 0x6e53];
  const starts = new Map<number, number>();
  for (const [id, length, registers] of models) {
    starts.set(id, words.length);
    words.push(...Object.assign([id, length, ...Array(length).fill(0xffff)], registers));
  }
  words.push(...end);
  const writes: [offset: number, ...values: number[]][] = [];
  const port: RegisterPort = {
    async read(address, count) {
      if (count > 125) throw new RegisterRefusal(3);
      if (address < base || address + count > base + words.length) throw new RegisterRefusal(2);
      return words.slice(address - base, address - base + count);
    },
    async write(address, values) {
      writes.push([address - base - starts.get(704)!, ...values]);
      words.splice(address - base, values.length, ...values);
    },
  };
  const poke = (id: number, registers: Record<number, number>) => {
    for (const [offset, word] of Object.entries(registers)) words[starts.get(id)! + +offset] = word;
  };
  return { port, writes, poke };
}
