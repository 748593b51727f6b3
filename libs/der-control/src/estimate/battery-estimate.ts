import { type BatteryResponse, isPlausibleKw } from '@sunkeel/contracts';
import { BatteryModel, NEGLIGIBLE_KW } from './battery-model.js';
import { isKnown, Sensor } from './sensor.js';
import type { ReadingSettings } from './settings.js';

/** Of the rating: a reading this far from what the set-points explain is doubted once. */
const USUAL_ERROR = 0.01;
/** One that is this far off is not passed on as a measurement either. */
const WILD_ERROR = 0.1;
/** A late battery is still on its way to a set-point for about this long. */
const SETTLING_SECONDS = 3;
const ERROR_MEMORY_SECONDS = 120;
/** A reading is frozen once it has stood this long while the set-point moved this share of the rating. */
const FROZEN_SECONDS = 8;
const FROZEN_MOVE = 0.05;

/** The battery's power as it really is. Where a reading cannot tell, it is taken to obey. */
export class BatteryEstimate {
  kw = 0;
  /** Whether this cycle's reading was set aside as wild or frozen. */
  doubted = false;
  frozen = false;
  /** How far it has lately been off while it moved, as a battery with an uneven delay is. */
  errorKw = 0;
  readonly model: BatteryModel;
  private readonly sensor: Sensor;
  /** Whether the last new reading was far from what was expected. Null before the first. */
  private departed: boolean | null = null;
  /** How far the expected power has lately been moving in a cycle. */
  private movingKw = 0;
  private readonly settling: number;
  private expectedKw = 0;
  /** What was expected when the reading last changed, and for how long that has been far off. */
  private expectedAtChangeKw = 0;
  private leftBehindCycles = 0;

  constructor(
    private readonly ratingKw: number,
    response: BatteryResponse,
    delayCycles: number,
    private readonly settings: ReadingSettings,
  ) {
    const { cycleSeconds, refreshSeconds } = settings;
    this.model = new BatteryModel(response, ratingKw, delayCycles, cycleSeconds);
    this.sensor = new Sensor(ratingKw, cycleSeconds, refreshSeconds);
    this.settling = Math.exp(-cycleSeconds / SETTLING_SECONDS);
  }

  /** Call it once a cycle. A battery that is not `driven` follows no set-point of ours. */
  read(readingKw: number | null | undefined, driven: boolean): void {
    const { model } = this;
    const { expectedKw } = model;
    const believed = this.settings.exact ? isKnown(readingKw) : this.believes(readingKw, driven);
    this.kw = believed ? readingKw! : driven || isKnown(readingKw) ? expectedKw : 0;
    if (!driven) model.settle(this.kw);
    else if (believed) model.measure(this.kw);
  }

  private believes(readingKw: number | null | undefined, driven: boolean): boolean {
    const { model, sensor, ratingKw } = this;
    const { expectedKw } = model;
    // Arithmetic on a value that has faded to next to nothing is very slow.
    const movingKw = this.movingKw > NEGLIGIBLE_KW ? this.movingKw * this.settling : 0;
    this.movingKw = Math.max(movingKw, Math.abs(expectedKw - this.expectedKw));
    this.expectedKw = expectedKw;
    const plausible = isKnown(readingKw) && isPlausibleKw(readingKw, ratingKw);
    const news = sensor.isNews(plausible ? readingKw : null);
    if (!plausible) {
      this.doubted = isKnown(readingKw);
      return false;
    }
    this.watchForFreezing(driven);
    if (!news) return false;
    const errorKw = Math.abs(readingKw - expectedKw);
    // A first reading has nothing to be held against, and is doubted only at full scale.
    const isFirst = this.departed === null;
    const confirms = isFirst ? Math.abs(readingKw) < ratingKw : this.departed === true;
    const usualKw = USUAL_ERROR * ratingKw + model.noise.bandKw;
    // A repeat that the set-points have left behind may be the start of a frozen reading.
    const behind = driven && sensor.stillCycles > 0 && errorKw > usualKw;
    this.departed = errorKw > usualKw + 2 * this.movingKw;
    const movingErrorKw = driven && !this.departed && !behind ? errorKw : 0;
    this.errorKw = Math.max(
      this.errorKw * (1 - this.settings.cycleSeconds / ERROR_MEMORY_SECONDS),
      movingErrorKw,
    );
    const believed = !this.frozen && !behind && (!this.departed || confirms);
    if (this.frozen) model.forgetGain();
    this.doubted = this.frozen || (!believed && !confirms && errorKw > WILD_ERROR * ratingKw);
    return believed;
  }

  /** A frozen reading stays so until it changes, also if the set-point comes back to it. */
  private watchForFreezing(driven: boolean): void {
    const { sensor, expectedKw } = this;
    if (sensor.stillCycles === 0 || !driven) {
      this.expectedAtChangeKw = expectedKw;
      this.leftBehindCycles = 0;
      this.frozen = false;
    } else if (Math.abs(expectedKw - this.expectedAtChangeKw) > FROZEN_MOVE * this.ratingKw) {
      const cycles = ++this.leftBehindCycles - sensor.periodCycles;
      this.frozen ||= cycles * this.settings.cycleSeconds >= FROZEN_SECONDS;
    }
  }
}
