import { METHOD_SETTINGS } from '@sunkeel/contracts';
import { periodogram, Random } from '@sunkeel/signal';
import { detectHarmonics } from '../oscillation/harmonic-detector.js';
import { forcedLevel, windowOf } from '../oscillation/window.js';
import { sampled, signalOf, type Wave } from './signals.js';

export const TABLE_COMBINATIONS = [[1], [1, 2], [1, 3], [1, 2, 4], [1, 3, 5]];

/** Ten minutes in 2,048 samples, so a bin is 1/600 Hz and the band is the paper's 0.1 to 1 Hz. */
const LENGTH = 2048;
const BAND = { firstBin: 60, lastBin: 600 };
const MEMORY = 0.7;

/** Of x(n) = MEMORY·x(n−1) + e(n). */
const spectrumAt = (bin: number) =>
  1 / (1 + MEMORY ** 2 - 2 * MEMORY * Math.cos((2 * Math.PI * bin) / LENGTH));
const SPECTRUM = Float64Array.from({ length: LENGTH / 2 + 1 }, (_, bin) => spectrumAt(bin));

function scaledPeriodogram(random: Random, forced?: Float64Array) {
  const values = new Float64Array(LENGTH);
  let noise = random.normal() / Math.sqrt(1 - MEMORY ** 2);
  for (let n = 0; n < LENGTH; n++)
    values[n] = (noise = MEMORY * noise + random.normal()) + (forced?.[n] ?? 0);
  return periodogram(values, LENGTH).map((power, bin) => (2 * power) / SPECTRUM[bin]);
}

/** The paper's Table I: a row for each nominal rate, a column for each combination. */
export function knownFalseAlarms(trials: number, nominals: number[], seed: number) {
  const random = new Random(seed);
  const counts = nominals.map(() => TABLE_COMBINATIONS.map(() => 0));
  for (let trial = 0; trial < trials; trial++) {
    const scaled = scaledPeriodogram(random);
    for (const [row, nominal] of nominals.entries()) {
      for (const [column, orders] of TABLE_COMBINATIONS.entries()) {
        if (detectHarmonics(scaled, BAND, [orders], nominal).length > 0) counts[row][column]++;
      }
    }
  }
  return counts.map((row) => row.map((count) => count / trials));
}

/** The upper tail of the non-central χ² with two degrees of freedom, as a Poisson mixture. */
function tail(threshold: number, nonCentrality: number) {
  let [weight, term] = [Math.exp(-nonCentrality / 2), Math.exp(-threshold / 2)];
  let [central, sum] = [term, 0];
  for (let j = 1; j < 300; j++) {
    sum += weight * central;
    weight *= nonCentrality / 2 / j;
    central += term *= threshold / 2 / j;
  }
  return sum;
}

/** For [1] and [1 3 5], on 0.2, 0.6 and 1 Hz of equal OSNR, at the paper's false-alarm rate. */
export function detectionRates(trials: number, osnr: number, seed: number) {
  const [random, fundamental, falseAlarm] = [new Random(seed), 120, 1e-7];
  const tones = [1, 3, 5].map((order): Wave => {
    // Agrawal 2019, equation 8
    const amplitude = Math.sqrt((2 * osnr * spectrumAt(order * fundamental)) / LENGTH);
    return (n) => amplitude * Math.cos((2 * Math.PI * order * fundamental * n) / LENGTH + order);
  });
  const forced = sampled(LENGTH, 1, ...tones);
  const spectra = Array.from({ length: trials }, () => scaledPeriodogram(random, forced));
  return [[1], [1, 3, 5]].map((orders) => {
    const hits = spectra.filter((scaled) =>
      detectHarmonics(scaled, BAND, [orders], falseAlarm).some(({ bin }) => bin === fundamental),
    );
    const threshold = (2 / orders.length) * Math.log(541 / orders.at(-1)! / falseAlarm);
    return {
      orders,
      measured: hits.length / trials,
      theory: tail(threshold, osnr) ** orders.length,
    };
  });
}

/** The share of one-minute windows, none overlapping, with a line from any default combination. */
export function estimatedFalseAlarms(
  noise: (random: Random) => Wave[],
  historySeconds: number,
  windows: number,
  falseAlarmProbability: number,
  seed: number,
) {
  const settings = METHOD_SETTINGS.oscillation.parse({ falseAlarmProbability });
  const values = sampled(historySeconds + 60 * windows, 30, ...noise(new Random(seed)));
  let alarms = 0;
  for (let n = 0; n < windows; n++) {
    const history = signalOf(values.subarray(1800 * n, 1800 * n + 30 * historySeconds), 30);
    const window = windowOf(history, historySeconds, settings)!;
    if (window.spectrum.lines.some((line) => forcedLevel(window, line, settings) !== null))
      alarms++;
  }
  return alarms / windows;
}
