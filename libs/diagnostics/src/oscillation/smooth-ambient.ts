import { median } from '@sunkeel/signal';

/** How far to each side the median reaches, in bins of the window without padding. */
const REACH = { least: 12, most: 80, share: 0.7 };
/** The taper smears the mean and the trend over the bins below this one. */
const FIRST_CLEAN_BIN = 2;
/** A median is as good as a mean of ln²2 as many values, and Hann's taper ties bins together. */
const SAMPLES_PER_BIN = 0.33;
/** Under this share of the highest power lies only the rounding of a noiseless signal. */
const FLOOR = 1e-9;

/** For each bin: the ambient power, and the number of independent powers that it is worth. */
export interface Ambient {
  level: Float64Array;
  samples: Float64Array;
}

/** A running median over frequency, which no line can raise. `padding` is bins to a plain bin. */
export function smoothAmbient(power: Float64Array, padding: number): Ambient {
  const plain = new Float64Array(Math.floor((power.length - 1) / padding));
  let floor = 0;
  for (let k = 0; k < plain.length; k++) {
    plain[k] = power[Math.round(k * padding)];
    floor = Math.max(floor, FLOOR * plain[k]);
  }
  const level = new Float64Array(power.length);
  const samples = new Float64Array(power.length);
  let filled = 0;
  for (let k = 0; filled < power.length;) {
    const reach = Math.round(Math.min(REACH.most, Math.max(REACH.least, REACH.share * k)));
    const from = Math.max(FIRST_CLEAN_BIN, Math.min(k, plain.length) - reach);
    const around = plain.subarray(from, k + reach + 1);
    const knot = Math.max(floor, median(around) / Math.LN2);
    const to = Math.round(k * padding) + 1;
    const slope = filled > 0 ? (knot - level[filled - 1]) / (to - filled) : 0;
    for (; filled < Math.min(to, power.length); filled++) {
      level[filled] = knot - slope * (to - 1 - filled);
      samples[filled] = SAMPLES_PER_BIN * around.length;
    }
    k += reach >> 1;
  }
  return { level, samples };
}
