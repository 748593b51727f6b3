/** Of the full scale. A change this large is no flicker of the last digit. */
const PLAIN_CHANGE = 0.002;
/** A change is plain only if it is this many times the smallest that the device has shown. */
const PLAIN_STEPS = 2.5;
/** The period is taken to be the shortest wait among this many plain changes. */
const PERIOD_EVIDENCE = 8;
/** A longer wait between two changes is a standstill, and says nothing about the period. */
const LONGEST_PERIOD_SECONDS = 60;
/** A value stops abruptly when it repeats right after this many plain changes in a row. */
const MOVING_CHANGES = 3;
/** A value that stopped abruptly is frozen after this long, and one with fine steps after the longer time. */
const FROZEN_SECONDS = { abrupt: 30, fine: 3600 };
const FINE_STEP = 0.001;

export function isKnown(value: number | null | undefined): value is number {
  return Number.isFinite(value);
}

/** Tells a device's new readings from its repeats, and notices how often it refreshes them. */
export class Sensor {
  /** The cycles from one refresh to the next. */
  periodCycles: number;
  /** The cycles since the value last changed, and how many had passed before that change. */
  stillCycles = 0;
  waitedCycles = 0;
  /** How often the value has changed. */
  changes = 0;
  private readonly configuredCycles: number;
  private value = NaN;
  /** The part of the standstill for which the value had a reason. */
  private allowedCycles = 0;
  private cyclesSinceNews = Infinity;
  private smallestChange = Infinity;
  private plainChanges = 0;
  private waits = 0;
  private shortestWait = Infinity;

  constructor(
    private readonly fullScale: number,
    private readonly cycleSeconds: number,
    refreshSeconds = cycleSeconds,
  ) {
    this.periodCycles = this.configuredCycles = Math.max(
      Math.round(refreshSeconds / cycleSeconds),
      1,
    );
  }

  /** Whether the value has stood still for longer than a working device's would. */
  get standsStill(): boolean {
    const abrupt = this.plainChanges >= MOVING_CHANGES;
    const seconds =
      (this.stillCycles - this.allowedCycles - 2 * (this.periodCycles - 1)) * this.cycleSeconds;
    const fine = this.smallestChange <= FINE_STEP * this.fullScale;
    return (abrupt && seconds >= FROZEN_SECONDS.abrupt) || (fine && seconds >= FROZEN_SECONDS.fine);
  }

  /** Call it once a cycle. A repeat is news only when the device has had time to refresh it. */
  isNews(value: number | null | undefined): value is number {
    this.stillCycles++;
    this.cyclesSinceNews++;
    if (!isKnown(value)) return false;
    if (value !== this.value) this.changeTo(value);
    else if (this.cyclesSinceNews < this.periodCycles) return false;
    this.cyclesSinceNews = 0;
    return true;
  }

  /** The value has a reason to stop now, however it has been moving. */
  allowStop(): void {
    this.plainChanges = 0;
    this.allowedCycles = this.stillCycles;
  }

  private changeTo(value: number): void {
    const size = Math.abs(value - this.value);
    this.waitedCycles = this.stillCycles;
    this.stillCycles = this.allowedCycles = 0;
    this.value = value;
    if (Number.isNaN(size)) return;
    this.changes++;
    this.smallestChange = Math.min(this.smallestChange, size);
    const plain = size > Math.max(PLAIN_CHANGE * this.fullScale, PLAIN_STEPS * this.smallestChange);
    this.plainChanges = plain && this.waitedCycles <= this.periodCycles ? this.plainChanges + 1 : 0;
    this.periodCycles = Math.max(
      Math.min(this.periodCycles, this.waitedCycles),
      this.configuredCycles,
    );
    if (plain || this.waitedCycles === 1) this.noticePeriod();
  }

  private noticePeriod(): void {
    if (this.waitedCycles * this.cycleSeconds > LONGEST_PERIOD_SECONDS) return;
    this.shortestWait = Math.min(this.shortestWait, this.waitedCycles);
    if (++this.waits < PERIOD_EVIDENCE) return;
    this.periodCycles = Math.max(this.shortestWait, this.configuredCycles);
    this.waits = 0;
    this.shortestWait = Infinity;
  }
}
