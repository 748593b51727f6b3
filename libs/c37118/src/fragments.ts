import { BadConfiguration } from './config-decoding.js';
import { LAST_FRAGMENT } from './configuration.js';

export const MAX_FRAGMENTS = 1024;
export const MAX_CFG3_BYTES = 4 * 1024 * 1024;

/** Joins CFG-3 fragments. The limits hold for all unfinished streams of one source together. */
export class Fragments {
  private readonly parts = new Map<number, Uint8Array[]>();

  /** The whole payload, or null while more is to come. Throws BadConfiguration. */
  add(idcode: number, fragment: Uint8Array): Uint8Array | null {
    if (fragment.length < 2) throw new BadConfiguration('it has no CONT_IDX');
    const index = (fragment[0] << 8) | fragment[1];
    const parts = index <= 1 ? [] : this.parts.get(idcode);
    this.parts.delete(idcode);
    if (index === 0) return fragment.subarray(2);
    if (parts === undefined || (index !== LAST_FRAGMENT && index !== parts.length + 1)) {
      throw new BadConfiguration('one of its fragments is missing');
    }
    parts.push(fragment.slice(2));
    const held = parts.concat(...this.parts.values());
    if (held.length > MAX_FRAGMENTS || lengthOf(held) > MAX_CFG3_BYTES) {
      this.parts.clear();
      throw new BadConfiguration(`it is over the limit of ${MAX_FRAGMENTS} fragments or 4 MiB`);
    }
    if (index === LAST_FRAGMENT) return joined(parts);
    this.parts.set(idcode, parts);
    return null;
  }
}

function lengthOf(parts: readonly Uint8Array[]): number {
  return parts.reduce((sum, part) => sum + part.length, 0);
}

function joined(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(lengthOf(parts));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
