import FFT from 'fft.js';

const MAX_KEPT_TAPERS = 64;

interface Plan {
  fft: FFT;
  input: Float64Array;
  output: Float64Array;
}

const plans = new Map<number, Plan>();
const tapers = new Map<string, Float64Array>();

function planOf(size: number): Plan {
  let plan = plans.get(size);
  if (!plan) {
    plan = {
      fft: new FFT(size),
      input: new Float64Array(size),
      output: new Float64Array(2 * size),
    };
    plans.set(size, plan);
  }
  return plan;
}

/** The least power of two that is at least this, and at least 4. */
export function powerOfTwo(least: number): number {
  return 2 ** Math.max(2, Math.ceil(Math.log2(least)));
}

/** A Tukey window with this share of its length in the slopes: 1 is Hann, 0 is flat. Read only. */
export function taper(length: number, share: number): Float64Array {
  const key = `${length} ${share}`;
  let weights = tapers.get(key);
  if (!weights) {
    weights = new Float64Array(length).map((_, n) => {
      const inward = Math.min(n + 0.5, length - n - 0.5) / ((share * length) / 2);
      return inward < 1 ? Math.sin((Math.PI / 2) * inward) ** 2 : 1;
    });
    if (tapers.size >= MAX_KEPT_TAPERS) tapers.clear();
    tapers.set(key, weights);
  }
  return weights;
}

/**
 * Bins 0 to size/2 of the values, tapered and padded to `size`, a power of two. White noise gives
 * its variance in every bin, on average.
 */
export function periodogram(
  values: Float64Array,
  size: number,
  weights?: Float64Array,
): Float64Array {
  const { fft, input, output } = planOf(size);
  let gain = 0;
  for (let n = 0; n < values.length; n++) {
    const weight = weights ? weights[n] : 1;
    input[n] = weight * values[n];
    gain += weight * weight;
  }
  input.fill(0, values.length);
  fft.realTransform(output, input);
  const power = new Float64Array(size / 2 + 1);
  for (let k = 0; k < power.length; k++) {
    power[k] = (output[2 * k] * output[2 * k] + output[2 * k + 1] * output[2 * k + 1]) / gain;
  }
  return power;
}

/**
 * The magnitude of the analytic signal, by the Hilbert transform. The values should have no trend.
 */
export function envelope(values: Float64Array): Float64Array {
  // Padded, or the end would wrap round to the start.
  const size = powerOfTwo(1.5 * values.length);
  const { fft, input, output } = planOf(size);
  input.fill(0).set(values);
  fft.realTransform(output, input);
  for (let k = 2; k < size; k++) output[k] *= 2;
  output.fill(0, size + 2);
  const analytic = new Float64Array(2 * size);
  fft.inverseTransform(analytic, output);
  return values.map((_, n) => Math.sqrt(analytic[2 * n] ** 2 + analytic[2 * n + 1] ** 2));
}
