export function mean(values: Float64Array): number {
  let sum = 0;
  for (let n = 0; n < values.length; n++) sum += values[n];
  return sum / values.length;
}

export function maximum(values: Float64Array): number {
  let most = -Infinity;
  for (let n = 0; n < values.length; n++) if (values[n] > most) most = values[n];
  return most;
}

/** Between the two nearest ranks. NaN of no values. */
export function quantile(values: Float64Array, share: number): number {
  const sorted = values.toSorted();
  const rank = share * (sorted.length - 1);
  const below = Math.floor(rank);
  return sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]);
}

export function median(values: Float64Array): number {
  return quantile(values, 0.5);
}

/** Less their least-squares line. */
export function detrended(values: Float64Array): Float64Array {
  const { length } = values;
  const level = mean(values);
  const middle = (length - 1) / 2;
  let moment = 0;
  for (let n = 0; n < length; n++) moment += (n - middle) * (values[n] - level);
  const slope = length > 1 ? (12 * moment) / (length * (length * length - 1)) : 0;
  const rest = new Float64Array(length);
  for (let n = 0; n < length; n++) rest[n] = values[n] - level - slope * (n - middle);
  return rest;
}

/** The mean of each whole block. A sum of damped sinusoids keeps its frequencies and decay. */
export function blockMeans(values: Float64Array, block: number): Float64Array {
  const means = new Float64Array(Math.floor(values.length / block));
  for (let n = 0; n < means.length * block; n++) means[Math.floor(n / block)] += values[n] / block;
  return means;
}
