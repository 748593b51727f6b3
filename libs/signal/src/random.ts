import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Seeded draws. The streams of one seed never overlap. */
export class Random {
  private readonly generator: ReturnType<typeof xoroshiro128plus>;

  constructor(seed: number, stream = 0) {
    this.generator = xoroshiro128plus(seed);
    // The first jump also parts neighbouring seeds, whose first draws are alike.
    for (let n = 0; n <= stream; n++) this.generator.jump();
  }

  /** From 0 up to 1. */
  uniform(): number {
    return uniformFloat64(this.generator);
  }

  /** Standard normal, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}

/** One 32-bit seed from several whole numbers, so that a draw can depend on its time and place. */
export function seedOf(...parts: number[]): number {
  let hash = 0x9e3779b9;
  for (const part of parts) {
    hash = Math.imul(hash ^ part, 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
    hash ^= hash >>> 13;
  }
  return hash;
}
