import { describe, expect, it } from 'vitest';
import { Matrix } from 'ml-matrix';
import { Random } from '@sunkeel/signal';
import { centresAround, kernelStates, lifted, type Rows } from './dictionary.js';
import { estimateOperator, type Operator } from './koopman.js';
import { clustersOf, patternDistance, patternOf } from './patterns.js';

const ALPHA = 0.1;

/** Four noisy streams, of which the first steps half way. */
function windowOf(seed: number, step: number, functions: number, noise: number) {
  const random = new Random(seed);
  const streams = [step, 0, 0, 0].map((size) =>
    Float64Array.from({ length: 80 }, (_, t) => (t < 40 ? 0 : size) + noise * random.normal()),
  );
  return lifted(kernelStates(streams, 0.25), centresAround(Array(6).fill(1), functions, 3));
}

function dense(operator: Operator) {
  const k = Matrix.zeros(operator.length, operator.length);
  operator.forEach(({ rows, values }, j) => rows.forEach((row, n) => k.set(row, j, values[n])));
  return k;
}

/** Of ‖A − GK‖², straight from equation 6. */
function gradientOf({ width, values }: Rows, k: Matrix) {
  const pairs = values.length / width - 1;
  const now = Matrix.from1DArray(pairs, width, values.slice(0, -width));
  const next = Matrix.from1DArray(pairs, width, values.slice(width));
  const [g, a] = [now, next].map((each) => now.transpose().mmul(each).div(pairs));
  return g.mmul(g.mmul(k).sub(a)).mul(2);
}

/** How far each entry is from having 0 among its subgradients. */
function violations(gradient: Matrix, k: Matrix) {
  const entries = k.to1DArray();
  return gradient
    .to1DArray()
    .map((slope, n) =>
      entries[n] === 0
        ? Math.max(0, Math.abs(slope) - ALPHA)
        : Math.abs(slope + ALPHA * Math.sign(entries[n])),
    );
}

it('lifts by equations 11 and 12', () => {
  const states = kernelStates(
    [[0], [1], [3]].map((each) => Float64Array.from(each)),
    2,
  );
  expect([...states.values]).toEqual([Math.exp(-1 / 4), Math.exp(-9 / 4), Math.exp(-1)]);

  const centres = { width: 2, values: Float64Array.of(3, 4, 0, 0) };
  const psi = lifted({ width: 2, values: Float64Array.of(0, 0) }, centres);
  expect([...psi.values]).toEqual([expect.closeTo(25 * Math.log(5), 10), 0]);
});

describe.each([
  [12, 0.3],
  [40, 0.3],
  [120, 0.02],
])('with %i functions and noise of %f', (functions, noise) => {
  const [first, second] = [0, 0.6].map((step, n) => windowOf(n + 1, step, functions, noise));
  const start = () => estimateOperator(first, { alpha: ALPHA, beta: 0.4 }, null);

  it('meets the optimality conditions of equation 9, with a sparse K', () => {
    const k = dense(start());
    const ones = k.to1DArray().filter((entry) => entry !== 0).length;

    expect(Math.max(...violations(gradientOf(first, k), k))).toBeLessThan(ALPHA / 100);
    expect(ones).toBeGreaterThanOrEqual(functions);
    expect(ones).toBeLessThan(functions ** 2 * 0.7);
  });

  it.each([0, 0.4, 5])('meets those of equation 10 with β %f', (beta) => {
    const k = dense(estimateOperator(second, { alpha: ALPHA, beta }, start()));
    const change = Matrix.sub(k, dense(start()));
    const gradient = gradientOf(second, k).add(change.mul(beta / change.norm()));

    expect(Math.max(...violations(gradient, k))).toBeLessThan(ALPHA / 100);
  });
});

it('keeps the previous K just while β outweighs the least subgradient there', () => {
  const [first, second] = [0, 0.6].map((step, n) => windowOf(n + 1, step, 30, 0.3));
  const start = () => estimateOperator(first, { alpha: ALPHA, beta: 0 }, null);
  const k = dense(start());
  const slope = Math.hypot(...violations(gradientOf(second, k), k));
  const next = (beta: number) => estimateOperator(second, { alpha: ALPHA, beta }, start());

  expect(next(1.01 * slope)).toEqual(start());
  expect(next(0.99 * slope)).not.toEqual(start());
});

it('takes tiny entries of K for zeros', () => {
  const operator = [
    { rows: [1, 0], values: [-0.5, 1e-6] },
    { rows: [0], values: [2] },
  ];
  expect(patternOf(operator)).toEqual({ size: 4, ones: [1, 2] });
});

it("measures one less Pearson's correlation between patterns", () => {
  const of = (...ones: number[]) => ({ size: 4, ones });

  expect(patternDistance(of(0, 1), of(0, 1))).toBe(0);
  expect(patternDistance(of(0, 1), of(2, 3))).toBe(2);
  expect(patternDistance(of(0, 1), of(0))).toBeCloseTo(1 - 1 / Math.sqrt(3), 12);
  expect([patternDistance(of(), of()), patternDistance(of(), of(1))]).toEqual([0, 1]);
});

it('clusters like patterns, and makes no more clusters than there are patterns', () => {
  const near = (base: number, own: number) => ({
    size: 400,
    ones: [...Array.from({ length: 10 }, (_, n) => base + n), 300 + own],
  });

  expect(clustersOf([50, 50, 0, 100, 0, 100, 50].map(near), 3)).toEqual([0, 0, 1, 2, 1, 2, 0]);
  expect(clustersOf([near(0, 0), near(0, 0)], 3)).toEqual([0, 0]);
  expect(clustersOf([near(0, 0)], 2)).toEqual([0]);
});
