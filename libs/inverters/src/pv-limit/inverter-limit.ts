import { isDeepStrictEqual } from 'node:util';
import { IgnoredWriteError, type LimitControl, NO_LIMIT_PERCENT } from '@sunkeel/sunspec';
import type { Device } from '../device.js';
import { type PvControls, pvControlsOf } from '../driver.js';
import { placeOf } from '../inverters-of.js';
import type { FoundLimitStore, Leftover } from './found-limits.js';
import { drivenPlan, eitherOf, type LimitPlan, percentFor, standingPlan } from './limit-plan.js';
import { LimitWatch } from './limit-watch.js';

/** An inverter that shows other settings than ours in this many readings in a row ignores them. */
const IGNORED_READINGS = 10;
/** An inverter's timer may run out this much before our own count does. */
const TIMER_SLACK_MS = 1000;

/** The limit on one PV inverter. `look` comes before each write. Its methods reject on trouble. */
export class InverterLimit {
  readonly place: string;
  /** Null until the inverter has been reached. */
  facts: PvControls | null = null;
  private control: LimitControl | undefined;
  private watch = new LimitWatch();
  /** The settings last written in full. Null when the inverter may have lost them. */
  private written: LimitPlan['settings'] | null = null;
  private writtenAtMs = -Infinity;
  private readAtMs = -Infinity;
  private ignored = 0;

  constructor(
    readonly device: Device,
    private readonly store: FoundLimitStore,
    private readonly steadyMs: () => number,
    private readonly onFound: (percent: number) => void,
  ) {
    this.place = placeOf(device.inverter);
  }

  get limitable(): boolean {
    return this.control !== undefined;
  }

  /** Whether a limit of ours, of this run or an earlier one, may stand on the inverter. */
  get touched(): boolean {
    return this.facts ? this.watch.leftover !== null : this.store.mayHave(this.place);
  }

  /** The limit that others have put on the inverter, or null. */
  get foundKw(): number | null {
    return this.kwOf(this.watch.foundPercent);
  }

  /** The limit last written, or null. */
  get heldKw(): number | null {
    return this.kwOf(this.written?.percent ?? NO_LIMIT_PERCENT);
  }

  /** Whether the last reading of its controls is older than half the watchdog's time. */
  get stale(): boolean {
    return this.steadyMs() - this.readAtMs >= this.watchdogMs / 2;
  }

  /** Reads the controls, and notes a limit that someone else has set or lifted. */
  async look(): Promise<void> {
    const facts = await pvControlsOf(this.device.driver);
    const { controls, serial } = facts;
    let model = this.control?.model;
    if (serial !== this.facts?.serial) {
      const earlier = this.store.claim(this.place, serial);
      [this.watch, model] = [new LimitWatch(earlier), earlier?.model];
    }
    // Each discovery gives new controls, and a discovery follows each outage.
    const control = controls.find((each) => each.model === model) ?? controls.at(0);
    if (control !== this.control) this.written = null;
    const sameControl = control === this.control;
    try {
      await control?.read();
    } finally {
      [this.facts, this.control] = [facts, control];
    }
    const [lastMs, nowMs] = [this.readAtMs, this.steadyMs()];
    this.readAtMs = nowMs;
    if (!control) return;
    const sinceMs = this.watch.leftover?.timerSeconds ? this.writtenAtMs : lastMs;
    this.take(control, !sameControl || nowMs - sinceMs >= this.watchdogMs - TIMER_SLACK_MS);
    await this.remember(this.watch.leftover);
  }

  /** Limits the AC output, under the timer where that leaves `safeKw`. Null is no limit of ours. */
  async hold(limitKw: number | null, safeKw: number | null): Promise<void> {
    const { timer } = this.control!;
    if (limitKw === null && (safeKw === null || timer !== 'reverts')) return this.restore();
    const [percent, safePercent] = [this.percentOf(limitKw), this.percentOf(safeKw)];
    await this.apply(drivenPlan(percent, safePercent, timer, this.watchdogMs / 1000));
    if (this.ignored >= IGNORED_READINGS) {
      throw new IgnoredWriteError('it answers the writes, and reads back other values');
    }
  }

  /** Leaves a limit that stays by itself. */
  leave(limitKw: number): Promise<void> {
    return this.apply(standingPlan(this.percentOf(limitKw)));
  }

  /** Puts back what was found, if anything of ours may stand. */
  async restore(): Promise<void> {
    const { watch } = this;
    if (watch.leftover === null) return;
    watch.expect(watch.foundPercent);
    this.written = null;
    await this.control!.restore(watch.found);
    await this.remember(null);
  }

  private take(control: LimitControl, unwatched: boolean): void {
    const { watch, written } = this;
    const before = watch.foundPercent;
    const behind = watch.see(control, unwatched);
    if (watch.foundPercent !== before) this.onFound(watch.foundPercent);
    const differs = control.differing(written ?? {}).some((name) => name !== 'percent');
    this.ignored = written && (behind || differs) ? this.ignored + 1 : 0;
  }

  private async apply({ settings, leftover }: LimitPlan): Promise<void> {
    const { watch, written } = this;
    const control = this.control!;
    const differing = control.differing(settings);
    // An inverter that hides its percent would lose it unseen, so it is renewed like a timer.
    const renewed = settings.timerSeconds > 0 || control.shown.percent === undefined;
    const due = renewed && this.steadyMs() - this.writtenAtMs >= this.watchdogMs / 2;
    const inFull =
      due ||
      differing.some((name) => name !== 'percent') ||
      !isDeepStrictEqual({ ...written, percent: settings.percent }, settings);
    if (!inFull && differing.length === 0 && written!.percent === settings.percent) return;

    await this.remember(eitherOf(watch.leftover, leftover));
    watch.expect(settings.percent);
    const startMs = this.steadyMs();
    await (inFull ? control.write(settings) : control.change(settings));
    if (inFull || control.model === 123) this.writtenAtMs = startMs;
    this.written = settings;
    await this.remember(leftover);
  }

  private remember(leftover: Leftover | null): Promise<void> {
    const { watch } = this;
    watch.leftover = leftover;
    const identity = { serial: this.facts!.serial, model: this.control!.model };
    return this.store.put(this.place, leftover && { ...identity, found: watch.found, leftover });
  }

  private percentOf(limitKw: number | null): number {
    const { foundPercent, rounds } = this.watch;
    const scale = Math.max(this.control!.percentScale, rounds ? 0 : -Infinity);
    return Math.min(foundPercent, percentFor(limitKw ?? Infinity, this.facts!.ratingKw!, scale));
  }

  private kwOf(percent: number): number | null {
    const ratingKw = this.facts?.ratingKw;
    return ratingKw && percent < NO_LIMIT_PERCENT ? (percent * ratingKw) / 100 : null;
  }

  private get watchdogMs(): number {
    return 1000 * this.device.driver.watchdogSeconds;
  }
}
