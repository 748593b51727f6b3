/** A signal shifted down so that one frequency lies at 0 Hz, and summed in blocks. */
export interface Baseband {
  real: Float64Array;
  imaginary: Float64Array;
  /** Samples in a block. The last may have fewer. */
  block: number;
}

export function basebandOf(
  values: Float64Array,
  cyclesPerSample: number,
  mostBlocks: number,
): Baseband {
  const block = Math.ceil(values.length / mostBlocks);
  const real = new Float64Array(Math.ceil(values.length / block));
  const imaginary = new Float64Array(real.length);
  const stepCos = Math.cos(2 * Math.PI * cyclesPerSample);
  const stepSin = -Math.sin(2 * Math.PI * cyclesPerSample);
  let cos = 1;
  let sin = 0;
  for (let b = 0, n = 0; b < real.length; b++) {
    for (const end = Math.min(values.length, n + block); n < end; n++) {
      real[b] += values[n] * cos;
      imaginary[b] += values[n] * sin;
      const next = cos * stepCos - sin * stepSin;
      sin = sin * stepCos + cos * stepSin;
      cos = next;
    }
  }
  return { real, imaginary, block };
}

/** The Fourier sum this many bins away from that frequency. */
export function sumAt(
  { real, imaginary }: Baseband,
  bins: number,
): [real: number, imaginary: number] {
  const stepCos = Math.cos((2 * Math.PI * bins) / real.length);
  const stepSin = -Math.sin((2 * Math.PI * bins) / real.length);
  let cos = 1;
  let sin = 0;
  let sumReal = 0;
  let sumImaginary = 0;
  for (let b = 0; b < real.length; b++) {
    sumReal += real[b] * cos - imaginary[b] * sin;
    sumImaginary += real[b] * sin + imaginary[b] * cos;
    const next = cos * stepCos - sin * stepSin;
    sin = sin * stepCos + cos * stepSin;
    cos = next;
  }
  return [sumReal, sumImaginary];
}
