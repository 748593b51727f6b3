import { Random } from '@sunkeel/signal';

/** Standard normal draws in pairs, by the polar method: a recording takes millions. */
export class NormalSampler {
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

/** First-order Gauss-Markov noise, with a time constant and a steady standard deviation. */
export class CorrelatedNoise {
  value: number;
  private readonly persistence: number;
  private readonly stepDeviation: number;

  constructor(
    private readonly normals: NormalSampler,
    deviation: number,
    timeConstantSteps: number,
  ) {
    this.value = deviation * normals.next();
    this.persistence = Math.exp(-1 / timeConstantSteps);
    this.stepDeviation = deviation * Math.sqrt(1 - this.persistence ** 2);
  }

  step(): number {
    return (this.value = this.persistence * this.value + this.stepDeviation * this.normals.next());
  }
}
