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
