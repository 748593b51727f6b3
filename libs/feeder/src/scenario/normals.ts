import { Random } from '@sunkeel/signal';

/** Standard normal draws in pairs, by the polar method: a recording takes millions. */
export class Normals {
  private readonly random: Random;
  private spare = NaN;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  next(): number {
    const { spare, random } = this;
    this.spare = NaN;
    if (!Number.isNaN(spare)) return spare;
    for (;;) {
      const x = 2 * random.uniform() - 1;
      const y = 2 * random.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spare = y * scale;
      return x * scale;
    }
  }
}

/** Noise that forgets its past with a time constant, and has this standard deviation throughout. */
export class Drift {
  value: number;
  private readonly kept: number;
  private readonly kick: number;

  constructor(
    private readonly normals: Normals,
    deviation: number,
    stepsToForget: number,
  ) {
    this.value = deviation * normals.next();
    this.kept = Math.exp(-1 / stepsToForget);
    this.kick = deviation * Math.sqrt(1 - this.kept ** 2);
  }

  step(): number {
    return (this.value = this.kept * this.value + this.kick * this.normals.next());
  }
}
