/** Of the rating. A larger surprise is doubted, unless the plant has lately been as surprising. */
const USUAL_REACH = 0.06;
/** A reading of nothing or of full scale is what a faulty link gives, so it is doubted sooner. */
const END_REACH = 0.01;
/** The reach grows by this many times the largest surprise of the last seconds. */
const EDGE_TIMES = 4;
const EDGE_SECONDS = 20;
/** It is at least this many times the largest of the last hour. */
const HOUR_TIMES = 1.5;
const HOUR_SECONDS = 3600;
/** An inverter that has tripped is believed at once if it trips again within this time. */
const TRIP_MEMORY_SECONDS = 7200;
/** Of the rating: a power this near to 0 kW or to the rating is at an end of the scale. */
const END = 0.001;

/** `move` is what weather does. A `jump` is real, but no slope: an inverter has tripped, say. */
export type Verdict = 'move' | 'jump' | 'doubt';

/** Doubts a jump in PV power for one reading, and believes it when the next reading agrees. */
export class JumpDoubt {
  /** 1 or -1 while a jump in that direction waits for the next reading. */
  private waiting = 0;
  private edgeKw = 0;
  private hourKw = 0;
  private secondsSinceTrip = Infinity;
  private readonly edgeFading: number;

  constructor(
    private readonly ratingKw: number,
    private readonly cycleSeconds: number,
  ) {
    this.edgeFading = Math.exp(-cycleSeconds / EDGE_SECONDS);
  }

  /** `gapCycles` have passed since the last reading that was believed. */
  judge(readingKw: number, expectedKw: number, gapCycles: number): Verdict {
    const { ratingKw, waiting } = this;
    const seconds = gapCycles * this.cycleSeconds;
    const sizeKw = Math.abs(readingKw - expectedKw);
    const direction = Math.sign(readingKw - expectedKw);
    const isZero = readingKw <= END * ratingKw;
    const atEnd = isZero || readingKw >= (1 - END) * ratingKw;
    const reachKw = atEnd
      ? END_REACH * ratingKw * Math.max(seconds, 1) + EDGE_TIMES * this.edgeKw
      : Math.max(
          USUAL_REACH * ratingKw * Math.max(seconds, 1) + EDGE_TIMES * this.edgeKw,
          HOUR_TIMES * this.hourKw,
        );
    const isTrip = isZero && sizeKw > USUAL_REACH * ratingKw;
    const isMove = sizeKw <= reachKw && !(isTrip && expectedKw > 2 * this.hourKw);
    this.secondsSinceTrip += seconds;
    this.waiting = 0;
    if (isMove) {
      // A jump that the next reading takes back shows that this device's jumps cannot be trusted.
      if (waiting !== 0) this.secondsSinceTrip = Infinity;
      this.remember(sizeKw, seconds);
      return 'move';
    }
    if (waiting !== direction && !(isTrip && this.secondsSinceTrip < TRIP_MEMORY_SECONDS)) {
      this.waiting = direction;
      return 'doubt';
    }
    if (isTrip) this.secondsSinceTrip = 0;
    if (isZero || seconds > 1 + 2 * this.cycleSeconds) return 'jump';
    this.remember(sizeKw, seconds);
    return 'jump';
  }

  private remember(sizeKw: number, seconds: number): void {
    const perSecondKw = sizeKw / Math.max(seconds, 1);
    this.edgeKw = Math.max(this.edgeKw * this.edgeFading, perSecondKw);
    this.hourKw = Math.max(this.hourKw * (1 - seconds / HOUR_SECONDS), perSecondKw);
  }
}
