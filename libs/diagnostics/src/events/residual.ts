import { LEAST_SAMPLES, type TestSpan } from './deviation.js';

const FIT_SECONDS = 1;

/**
 * Shahsavari 2019, method II:
 * the largest normalised residual of current estimated from voltage, or the reverse.
 * The fit is to the second before the span. A fit that included a clean step would go through both
 * of its levels, and leave no residual. Without a partner the estimate is a constant.
 */
export function residualScore(testSpan: TestSpan, partner: Float64Array | undefined): number {
  const { values, rateHz, from, to, floor } = testSpan;
  const size = Math.max(LEAST_SAMPLES, Math.round(FIT_SECONDS * rateHz));
  const inverseAt = (n: number): number => (partner ? 1 / partner[n] : 0);
  const usable = (first: number, end: number): number[] => {
    const indices = [];
    for (let n = Math.max(0, first); n < Math.min(end, values.length); n++) {
      if (Number.isFinite(values[n] + inverseAt(n))) indices.push(n);
    }
    return indices;
  };
  const [past, tested] = [usable(from - size, from), usable(from, to)];
  if (past.length < LEAST_SAMPLES || tested.length === 0) {
    return partner ? residualScore(testSpan, undefined) : 0;
  }

  // Centred, as 1/V is all but constant.
  const level = past.reduce((sum, n) => sum + values[n], 0) / past.length;
  const middle = past.reduce((sum, n) => sum + inverseAt(n), 0) / past.length;
  let [moment, spread] = [0, 0];
  for (const n of past) {
    moment += (inverseAt(n) - middle) * (values[n] - level);
    spread += (inverseAt(n) - middle) ** 2;
  }
  // Shahsavari 2019, equation 5
  const slope = spread > past.length * (1e-9 * middle) ** 2 ? moment / spread : 0;
  // Shahsavari 2019, equation 6
  const residualAt = (n: number): number => values[n] - level - slope * (inverseAt(n) - middle);
  const squares = past.reduce((sum, n) => sum + residualAt(n) ** 2, 0);
  const deviation = Math.max(floor, Math.sqrt(squares / (past.length - 2)));
  return tested.reduce((most, n) => Math.max(most, Math.abs(residualAt(n)) / deviation), 0);
}
