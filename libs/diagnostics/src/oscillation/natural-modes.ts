/**
 * A running median cannot follow the narrow peak of a natural mode. But a noise-driven mode with
 * damping ζ has a peak of half-width ζ·f, so the power beside the peak limits its height. A line
 * counts as forced only when it is too strong for any mode that fits the history.
 */
import { detrended, taper } from '@sunkeel/signal';
import type { Signal } from '../framework/method.js';
import { surprisal } from '../framework/surprisal.js';
import { type Baseband, basebandOf, sumAt } from './baseband.js';
import type { Line } from './lines.js';

const BLOCKS = 512;
const TAPERED_SHARE = 0.2;
/** What that taper leaves of the power, and of the independence of neighbouring bins. */
const TAPER_GAIN = 1 - (5 * TAPERED_SHARE) / 8;
const SAMPLES_PER_BIN = 0.85;
/** The bins to each side that measure the peak. */
const REACH = { least: 4, most: 18, widths: 1.5 };
const LEAST_CYCLES = 4;

export interface AmbientTest {
  surprisal: number;
  /** What the strongest mode that fits would give in a window's periodogram. */
  level: number;
}

/**
 * The first test that reaches `enough`, or else the best. `history` ends with the window. The line
 * is compared with the time before it, which finds one that has begun; and with its own slopes,
 * which finds one that has always been there. Neither learns the line into the ambient.
 */
export function againstModes(
  history: Signal,
  windowLength: number,
  line: Line,
  dampingRatio: number,
  enough: number,
): AmbientTest {
  const { values, rateHz } = history;
  const cycles = line.frequencyHz / rateHz;
  const modePeak = new ModePeak(cycles, dampingRatio, windowLength);
  // More history than this adds no bins.
  const longest = Math.max(windowLength, Math.ceil(REACH.most / REACH.widths / modePeak.halfWidth));
  const earlier = values.length - windowLength;
  const tests = [
    ...[...new Set([earlier, earlier >> 1])]
      .filter((end) => end >= Math.max(windowLength / 4, LEAST_CYCLES / cycles))
      .map((end) => () => modePeak.before(values.subarray(Math.max(0, end - longest), end), line)),
    ...[...new Set([windowLength, Math.min(values.length, longest)])].map(
      (length) => () => modePeak.around(values.subarray(-length)),
    ),
  ];
  let best: AmbientTest = { surprisal: 0, level: line.power };
  for (const test of tests) {
    const result = test();
    if (result.surprisal > best.surprisal) best = result;
    if (best.surprisal >= enough) break;
  }
  return best;
}

/** The spectrum of a mode at one frequency. Frequencies are in cycles a sample. */
class ModePeak {
  readonly halfWidth: number;

  constructor(
    private readonly centre: number,
    dampingRatio: number,
    private readonly windowLength: number,
  ) {
    this.halfWidth = dampingRatio * centre;
  }

  before(values: Float64Array, line: Line): AmbientTest {
    const band = this.tapered(values);
    const { top, bins } = this.top(values.length, (offset) => powerOf(sumAt(band, offset)), true);
    const level = top * this.shareSeen(this.windowLength);
    return { surprisal: surprisal(line.power / level, SAMPLES_PER_BIN * bins), level };
  }

  /** Takes the best steady sinusoid out of the values, and measures the peak on what is left. */
  around(values: Float64Array): AmbientTest {
    const band = this.tapered(values);
    const peak = peakOf(band, values.length / this.windowLength / 2);
    const [real, imaginary] = sumAt(band, peak);
    const shape = basebandOf(taper(values.length, TAPERED_SHARE), 0, BLOCKS);
    const [whole] = sumAt(shape, 0);
    const leftAt = (offset: number): number => {
      const [a, b] = sumAt(band, peak + offset);
      const [c, d] = sumAt(shape, offset).map((each) => each / whole);
      return powerOf([a - (real * c - imaginary * d), b - (real * d + imaginary * c)]);
    };
    const { top, bins } = this.top(values.length, leftAt, false);
    const power = powerOf([real, imaginary]) / (TAPER_GAIN * values.length);
    const ratio = power / (top * this.shareSeen(values.length));
    return {
      // Fitting the frequency took up one bin's worth.
      surprisal: surprisal(ratio, SAMPLES_PER_BIN * (bins - 1)),
      level: top * this.shareSeen(this.windowLength),
    };
  }

  private tapered(values: Float64Array): Baseband {
    const weights = taper(values.length, TAPERED_SHARE);
    const shaped = detrended(values);
    for (let n = 0; n < shaped.length; n++) shaped[n] *= weights[n];
    return basebandOf(shaped, this.centre, BLOCKS);
  }

  /** Each bin, scaled up by how far down the peak it lies, estimates the top. */
  private top(
    length: number,
    powerAt: (offset: number) => number,
    withCentre: boolean,
  ): { top: number; bins: number } {
    const width = this.halfWidth * length;
    const reach = Math.min(REACH.most, Math.max(REACH.least, Math.ceil(REACH.widths * width)));
    const below = Math.min(reach, Math.floor((this.centre * length) / 2));
    let sum = 0;
    let bins = 0;
    for (let offset = -below; offset <= reach; offset++) {
      if (offset === 0 && !withCentre) continue;
      sum += powerAt(offset) * (1 + (offset / width) ** 2);
      bins++;
    }
    return { top: Math.max(Number.MIN_VALUE, sum / (bins * TAPER_GAIN * length)), bins };
  }

  /** A periodogram of this many samples blurs the peak, and shows this share of its top. */
  private shareSeen(length: number): number {
    const decay = 2 * Math.PI * this.halfWidth * length;
    return 1 + Math.expm1(-decay) / decay;
  }
}

function powerOf([real, imaginary]: [number, number]): number {
  return real * real + imaginary * imaginary;
}

/** The offset of the highest power within so many bins, by ever finer steps. */
function peakOf(band: Baseband, reach: number): number {
  let best = { offset: 0, power: powerOf(sumAt(band, 0)) };
  const tryAt = (offset: number): void => {
    const power = powerOf(sumAt(band, offset));
    if (power > best.power) best = { offset, power };
  };
  for (let offset = 0.5; offset <= reach; offset += 0.5) [offset, -offset].forEach(tryAt);
  for (let step = 0.25; step > 0.002; step /= 2) {
    [best.offset - step, best.offset + step].forEach(tryAt);
  }
  return best.offset;
}
