import { clamp } from '@sunkeel/contracts';
import { isKnown, Sensor } from './sensor.js';
import type { ReadingSettings } from './settings.js';

/** Of the PV rating: a meter that repeats itself while the output moves this far is behind. */
const PLAIN_MOVE = 0.01;
/** A meter is frozen once it has been behind for this long. */
const FROZEN_SECONDS = 10;

/** The load behind the connection point: the output less the export. With no meter it is 0 kW. */
export class LoadEstimate {
  /** The middle one of the last three, so that one wild reading moves nothing. */
  kw = 0;
  /** Whether this cycle's reading is frozen. A wild one cannot be told from a load that switches. */
  frozen = false;
  private readonly sensor: Sensor;
  /** The last two loads that were read. Null while none is assumed. */
  private lastKw: number | null = null;
  private earlierKw = 0;
  private lostSeconds = 0;
  private behindSeconds = 0;
  private outputAtChangeKw = 0;

  constructor(
    private readonly ratingKw: number,
    private readonly settings: ReadingSettings,
  ) {
    this.sensor = new Sensor(ratingKw, settings.cycleSeconds, settings.refreshSeconds);
  }

  takeOver({ kw, lastKw, earlierKw }: LoadEstimate): void {
    Object.assign(this, { kw, lastKw, earlierKw });
  }

  /**
   * Call it once a cycle. `outputKw` is what reaches the connection point. Where it is only a
   * `guess`, the load may fall but not rise, which errs on the side of the cap.
   */
  read(exportKw: number | null | undefined, outputKw: number, guess = false): void {
    const { sensor } = this;
    const { cycleSeconds, bridgeSeconds } = this.settings;
    const news = sensor.isNews(exportKw);
    if (!isKnown(exportKw)) {
      this.lostSeconds += cycleSeconds;
      if (this.lostSeconds > bridgeSeconds) this.assumeNoLoad();
      return;
    }
    this.lostSeconds = 0;
    if (sensor.stillCycles === 0) {
      this.outputAtChangeKw = outputKw;
      this.behindSeconds = 0;
    }
    const loadKw = outputKw - exportKw;
    const behind = Math.abs(outputKw - this.outputAtChangeKw) > PLAIN_MOVE * this.ratingKw;
    if (behind) this.behindSeconds += cycleSeconds;
    this.frozen =
      this.behindSeconds > FROZEN_SECONDS + sensor.periodCycles * cycleSeconds ||
      (loadKw > PLAIN_MOVE * this.ratingKw && sensor.standsStill);
    if (this.frozen) this.assumeNoLoad();
    else if (news && !behind)
      this.add(guess ? clamp(loadKw, Math.min(this.kw, 0), this.kw) : loadKw);
  }

  private add(loadKw: number): void {
    // A first reading is believed at once, unless it is lower than no load at all.
    const firstKw = Math.max(loadKw, 0);
    const lastKw = this.lastKw ?? firstKw;
    const earlierKw = this.lastKw === null ? firstKw : this.earlierKw;
    this.kw = clamp(loadKw, Math.min(lastKw, earlierKw), Math.max(lastKw, earlierKw));
    this.earlierKw = lastKw;
    this.lastKw = loadKw;
  }

  private assumeNoLoad(): void {
    this.kw = 0;
    this.lastKw = null;
  }
}
