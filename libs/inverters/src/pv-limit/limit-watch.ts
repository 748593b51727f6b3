import {
  type LimitControl,
  type LimitSettings,
  NO_LIMIT_PERCENT,
  percentInForce,
} from '@sunkeel/sunspec';
import type { FoundLimit, Leftover } from './found-limits.js';

/** The list of limits that an inverter has yet to show is kept to this length. */
const MAX_EXPECTED = 30;

/**
 * Tells our own limits from those that others put on an inverter. Another's must never be widened,
 * and one of ours that was taken for another's would hold the PV down for ever.
 */
export class LimitWatch {
  /** The settings that hold without us. */
  found: LimitSettings;
  /** Null while nothing of ours may stand on the inverter. */
  leftover: Leftover | null;
  /** Whether the inverter rounds a limit to a whole percent. Null until it has shown that. */
  rounds: boolean | null = null;
  /** The limit last shown, and then those written since. An inverter may show a write late. */
  private expected: number[] = [];

  constructor(earlier?: FoundLimit) {
    this.found = earlier?.found ?? {};
    this.leftover = earlier?.leftover ?? null;
  }

  get foundPercent(): number {
    return percentInForce(this.found);
  }

  /** Call it before the write, which may take effect even if it gets no answer. */
  expect(percent: number): void {
    if (percent !== this.expected.at(-1)) this.expected.push(percent);
    if (this.expected.length > MAX_EXPECTED) this.expected.splice(1, 1);
  }

  /**
   * Takes in a reading. `unwatched` says that the inverter may have restarted since the last one,
   * or that its timer may have run out. Returns true if it shows none of the newer limits written.
   */
  see(control: LimitControl, unwatched: boolean): boolean {
    const { shown } = control;
    if (shown.percent === undefined) return false;
    const percent = percentInForce(shown);
    const first = this.expected.length === 0;
    const at = this.indexOf(percent);
    const behind = at === 0 && this.expected.length > 1;
    this.expected = [percent, ...(at < 0 ? [] : this.expected.slice(at + 1))];
    if (this.leftover === null) {
      if (this.expected.length === 1) this.found = shown;
    } else if (at < 0 && this.isFromOthers(control, first, unwatched)) {
      // Our own timer is no part of their limit, and must not be put back with it.
      const ourTimer = shown.timerSeconds === this.leftover.timerSeconds;
      const { enable, timerSeconds } = { ...shown, ...(ourTimer && { timerSeconds: 0 }) };
      this.found = { ...this.found, percent: shown.percent };
      if (enable !== undefined) this.found.enable = enable;
      if (timerSeconds !== undefined) this.found.timerSeconds = timerSeconds;
    }
    return behind;
  }

  private indexOf(percent: number): number {
    const at = this.expected.indexOf(percent);
    const whole = Number.isInteger(percent);
    if (at > 0 && !whole) this.rounds = false;
    if (at >= 0 || !whole || this.rounds === false) return at;
    const near = this.expected.findIndex((each) => Math.abs(each - percent) < 1);
    if (near >= 0) this.rounds = true;
    return near;
  }

  /** For a limit that this run did not just write. `first` is the first reading of the run. */
  private isFromOthers(control: LimitControl, first: boolean, unwatched: boolean): boolean {
    const { percents, timerSeconds, anyPercent } = this.leftover!;
    const percent = percentInForce(control.shown);
    if (percent === this.foundPercent) return false;
    const ourTimer = timerSeconds > 0 && control.shown.timerSeconds === timerSeconds;
    const ranOut = ourTimer && control.remainingSeconds === 0;
    // A limit that went away unwatched may have been lost in a restart, and not lifted by its owner.
    if (percent === NO_LIMIT_PERCENT) return !unwatched;
    if ((unwatched || ranOut) && percents.includes(percent)) return false;
    return !(first && (anyPercent || (ourTimer && !ranOut)));
  }
}
