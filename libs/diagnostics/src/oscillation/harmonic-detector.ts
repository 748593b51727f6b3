/** The harmonic periodogram detector of Agrawal and Pierre (2019). */

/** Bins of the padded periodogram, both included. */
export interface Band {
  firstBin: number;
  lastBin: number;
}

export interface Detection {
  /** Of the fundamental. */
  bin: number;
  orders: readonly number[];
}

/** γ′, for the scaled periodogram. */
export function scaledThreshold(orders: readonly number[], band: Band, falseAlarm: number): number {
  const bins = band.lastBin - band.firstBin + 1;
  // Agrawal 2019, equation 18
  return (-2 / orders.length) * Math.log((orders[orders.length - 1] / bins) * falseAlarm);
}

/**
 * Each fundamental whose harmonics all pass, for each combination. `scaled` is their equation 5.
 */
export function detectHarmonics(
  scaled: Float64Array,
  band: Band,
  combinations: readonly (readonly number[])[],
  falseAlarm: number,
): Detection[] {
  const detections: Detection[] = [];
  for (const orders of combinations) {
    const threshold = scaledThreshold(orders, band, falseAlarm);
    const lastBin = band.lastBin / orders[orders.length - 1];
    for (let bin = band.firstBin; bin <= lastBin; bin++) {
      let passed = 0;
      // Agrawal 2019, equation 20
      while (passed < orders.length && scaled[orders[passed] * bin] > threshold) passed++;
      if (passed === orders.length) detections.push({ bin, orders });
    }
  }
  return detections;
}
