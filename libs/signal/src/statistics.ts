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

/**
 * The value of this rank, counted from 0, by Hoare's selection. It reorders the values so that none
 * after that rank is smaller. They must hold no NaN.
 */
export function select(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (j < rank) low = i;
    if (i > rank) high = j;
  }
  return values[rank] ?? NaN;
}

/** Between the two nearest ranks. NaN of no values. A NaN ranks above every number. */
export function quantile(values: Float64Array, share: number): number {
  const numbers = new Float64Array(values.length);
  let count = 0;
  for (let n = 0; n < values.length; n++)
    if (!Number.isNaN(values[n])) numbers[count++] = values[n];
  const rank = share * (values.length - 1);
  if (count === 0 || rank > count - 1) return NaN;
  const below = Math.floor(rank);
  const lower = select(numbers.subarray(0, count), below);
  if (rank === below) return lower;
  let upper = Infinity;
  for (let n = below + 1; n < count; n++) if (numbers[n] < upper) upper = numbers[n];
  return lower + (rank - below) * (upper - lower);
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
