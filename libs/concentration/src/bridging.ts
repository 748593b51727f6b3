export interface BridgedMean {
  mean: number;
  known: number;
  longestGap: number;
}

/** The mean of a series whose NaNs are filled: by a straight line, or level at either end. */
export function bridgedMean(values: Float64Array): BridgedMean {
  let sum = 0;
  let known = 0;
  let longestGap = 0;
  let gap = 0;
  let last = NaN;
  for (let n = 0; n < values.length; n++) {
    const value = values[n];
    if (Number.isNaN(value)) {
      longestGap = Math.max(longestGap, ++gap);
      continue;
    }
    sum += value + gap * (known === 0 ? value : (last + value) / 2);
    known++;
    gap = 0;
    last = value;
  }
  return { mean: (sum + gap * last) / values.length, known, longestGap };
}
