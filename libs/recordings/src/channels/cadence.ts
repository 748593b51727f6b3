const BINS_PER_E = 50;
/** Times closer than this are the same instant. */
export const SAME_TIME_SECONDS = 2e-6;
/** A step longer than this many usual steps has rows missing. */
const GAP_STEPS = 1.5;
/** Loggers that write on each change also write about once a minute. */
const DEFAULT_HOLD_SECONDS = 90;

/** How often a series has a row. */
export interface Cadence {
  /** Null with fewer than two times. */
  rateHz: number | null;
  /** False for a logger that writes on each change; its rate is a mean. */
  isEven: boolean;
  /** The median step of uneven rows. */
  medianSeconds?: number;
  /** A longer step is a gap. */
  gapSeconds: number;
  /** The step of stamps that are too coarse to tell the rows apart. */
  coarseSeconds?: number;
}

interface Bin {
  steps: number;
  seconds: number;
}

function total(bins: Bin[], key: keyof Bin): number {
  return bins.reduce((sum, bin) => sum + bin[key], 0);
}

/** A whole rate, or a whole step, where the measured rate is too close to it to be told apart. */
function roundedRate(rateHz: number, rows: number, slackRows: number): number {
  const round = rateHz >= 0.99 ? Math.round(rateHz) : 1 / Math.round(1 / rateHz);
  const error = Math.abs(round / rateHz - 1);
  const isRound = error < 1e-4 || (error < 0.02 && error * rows < slackRows);
  return isRound ? round : Number(rateHz.toPrecision(6));
}

/** Finds the cadence of rising times, in bounded memory: steps are counted by their logarithm. */
export class CadenceMeter {
  private readonly bins = new Map<number, Bin>();
  private readonly rowsPerStamp = new Map<number, number>();
  private last = NaN;
  private rowsAtLast = 1;
  private firstRows = 0;
  private hasDifferentRowsAtOneTime = false;

  /** `isCopy` marks a row that repeats the one before it in every value. */
  add(time: number, isCopy = false): void {
    const step = time - this.last;
    if (step < SAME_TIME_SECONDS) {
      if (!isCopy) this.hasDifferentRowsAtOneTime = true;
      this.rowsAtLast++;
      return;
    }
    this.last = time;
    if (Number.isNaN(step)) return;
    const key = Math.round(Math.log(step) * BINS_PER_E);
    let bin = this.bins.get(key);
    if (!bin) this.bins.set(key, (bin = { steps: 0, seconds: 0 }));
    bin.steps++;
    bin.seconds += step;

    // The first stamp is not counted, since the recording may have begun partway through it.
    if (this.firstRows > 0) this.countStamp();
    else this.firstRows = this.rowsAtLast;
    this.rowsAtLast = 1;
  }

  private countStamp(): void {
    this.rowsPerStamp.set(this.rowsAtLast, (this.rowsPerStamp.get(this.rowsAtLast) ?? 0) + 1);
  }

  /** The number of rows that share a stamp, leaving out the stamps that a gap has cut short. */
  private usualRowsPerStamp(): { mean: number; stamps: number } {
    const counts = [...this.rowsPerStamp].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
    if (counts.length === 0) return { mean: Math.max(this.firstRows, this.rowsAtLast), stamps: 1 };
    const usual = counts.filter(([rows]) => Math.abs(rows - counts[0][0]) <= 1);
    const stamps = usual.reduce((sum, [, count]) => sum + count, 0);
    return { mean: usual.reduce((sum, [rows, count]) => sum + rows * count, 0) / stamps, stamps };
  }

  result(maxHoldSeconds?: number): Cadence {
    const bins = [...this.bins].sort((a, b) => a[0] - b[0]).map(([, bin]) => bin);
    if (bins.length === 0) return { rateHz: null, isEven: true, gapSeconds: Infinity };
    const steps = total(bins, 'steps');
    let passed = 0;
    const middle = bins.find((bin) => (passed += bin.steps) * 2 >= steps) ?? bins[0];
    const median = middle.seconds / middle.steps;
    const usual = bins.filter((bin) => {
      const ratio = bin.seconds / bin.steps / median;
      return ratio > 0.45 && ratio <= GAP_STEPS + 0.01;
    });
    // Rows that are lost leave whole multiples of the step; a logger's changes fall anywhere.
    const atMultiples = bins.filter((bin) => {
      const ratio = bin.seconds / bin.steps / median;
      return (
        usual.includes(bin) ||
        (ratio > 1 && ratio < 20 && Math.abs(ratio - Math.round(ratio)) < 0.1)
      );
    });
    if (
      steps >= 10 &&
      (total(atMultiples, 'steps') < steps * 0.8 || total(usual, 'steps') < steps * 0.6)
    ) {
      return {
        rateHz: Number((steps / total(bins, 'seconds')).toPrecision(6)),
        isEven: false,
        medianSeconds: median,
        gapSeconds: maxHoldSeconds ?? Math.max(DEFAULT_HOLD_SECONDS, 3 * median),
      };
    }
    const step = total(usual, 'seconds') / total(usual, 'steps');
    const { mean, stamps } = this.usualRowsPerStamp();
    const isCoarse = this.hasDifferentRowsAtOneTime && mean > 1.1;
    const rateHz = isCoarse
      ? roundedRate(mean / step, mean * stamps, 2)
      : roundedRate(1 / step, total(usual, 'steps'), 0.5);
    return {
      rateHz,
      isEven: true,
      gapSeconds: Math.max(maxHoldSeconds ?? 0, GAP_STEPS / rateHz),
      coarseSeconds: isCoarse ? step : undefined,
    };
  }
}
