const MEMORY_SECONDS = 120;
/** For white noise of deviation 1, the mean of what `add` takes in. */
const WHITE_NOISE_MEAN = 0.27;
/** A change of more than this many deviations is real. */
const REAL_DEVIATIONS = 5.5;
/** So is one of more than this share of the rating. */
const WIDEST_BAND = 0.025;

/**
 * Estimates the noise of a series of readings. Noise often turns twice in a row, up, down and up
 * again, and weather hardly ever does, so only such zigzags are counted.
 */
export class ReadingNoise {
  private deviationKw = 0;
  private previousKw: number | null = null;
  private changeKw = 0;
  private earlierChangeKw = 0;
  private count = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly cycleSeconds: number,
  ) {}

  /** A change smaller than this may be noise. */
  get bandKw(): number {
    return Math.min(REAL_DEVIATIONS * this.deviationKw, WIDEST_BAND * this.ratingKw);
  }

  add(readingKw: number): void {
    const { earlierChangeKw: first, changeKw: second } = this;
    const third = readingKw - (this.previousKw ?? readingKw);
    const zigzag = first * second < 0 && second * third < 0;
    const sizeKw = zigzag ? Math.min(Math.abs(first), Math.abs(second), Math.abs(third)) : 0;
    this.count = Math.min(this.count + 1, MEMORY_SECONDS / this.cycleSeconds);
    this.deviationKw += (sizeKw / WHITE_NOISE_MEAN - this.deviationKw) / this.count;
    this.earlierChangeKw = second;
    this.changeKw = third;
    this.previousKw = readingKw;
  }
}

/** How far to believe a change: fully outside the noise band, and less and less inside it. */
export function credence(changeKw: number, bandKw: number): number {
  return Math.abs(changeKw) >= bandKw ? 1 : (changeKw / bandKw) ** 2;
}
