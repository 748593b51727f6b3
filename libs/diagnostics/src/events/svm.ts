import { Random } from '@sunkeel/signal';

/** The bias is the weight of a constant input. A large one leaves it all but unpenalised. */
const BIAS_INPUT = 10;
const TOLERANCE = 1e-3;
const MOST_PASSES = 5000;

export interface Hyperplane {
  weights: number[];
  bias: number;
}

export function decisionOf({ weights, bias }: Hyperplane, x: readonly number[]): number {
  let sum = bias;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * x[k];
  return sum;
}

/**
 * Shahsavari 2019, equation 7, by coordinate descent on its dual. `penalty` is λ; labels are ±1.
 */
export function fitSvm(inputs: number[][], labels: number[], penalty: number): Hyperplane {
  const plane: Hyperplane = { weights: inputs[0].map(() => 0), bias: 0 };
  const alphas = new Float64Array(inputs.length);
  const norms = inputs.map((x) => x.reduce((sum, each) => sum + each * each, BIAS_INPUT ** 2));
  const random = new Random(1);
  const order = [...inputs.keys()];
  for (let pass = 0, worst = Infinity; pass < MOST_PASSES && worst > TOLERANCE; pass++) {
    worst = 0;
    for (let left = order.length - 1; left >= 0; left--) {
      const drawn = Math.floor(random.uniform() * (left + 1));
      const n = order[drawn];
      [order[drawn], order[left]] = [order[left], n];
      const slope = labels[n] * decisionOf(plane, inputs[n]) - 1;
      const alpha = Math.min(penalty, Math.max(0, alphas[n] - slope / norms[n]));
      if (alpha === alphas[n]) continue;
      worst = Math.max(worst, Math.abs(slope));
      const move = (alpha - alphas[n]) * labels[n];
      for (let k = 0; k < plane.weights.length; k++) plane.weights[k] += move * inputs[n][k];
      plane.bias += move * BIAS_INPUT ** 2;
      alphas[n] = alpha;
    }
  }
  return plane;
}
