import type { SunSpecDevice } from './discovery.js';
import { type Block, decode } from './encoding.js';
import { ModelWriter } from './model-writer.js';
import { BASIC_STORAGE, type Point } from './models.js';
import { NoControlError } from './power-control.js';
import { isLasting } from './registers.js';

const POINTS = BASIC_STORAGE.points;
const { StorCtl_Mod: MODE, OutWRte, InWRte, InOutWRte_RvrtTms: TIMER, ChaGriSet } = POINTS;
const DELAYS = [POINTS.InOutWRte_WinTms, POINTS.InOutWRte_RmpTms];
/** Bit 0 switches the charge limit on, and bit 1 the discharge limit. */
const BOTH_LIMITS = 3;
const FROM_GRID = 1;
const FULL = 100;

/** The device answered a write as if it had taken it, and has not. */
export class IgnoredWriteError extends Error {
  override readonly name = 'IgnoredWriteError';
}

/**
 * A battery's power through model 124, which has no set-point. It keeps the battery between
 * `-InWRte` and `+OutWRte` percent of `WChaMax`, so a window of no width sets one power.
 */
export class WindowControl {
  private armedAtMs = -Infinity;
  /** The controls as they were before the first write. */
  private found: Block | null = null;
  /** The device takes the two limits only one at a time. */
  private oneByOne = false;
  /** Optional points that the device has refused, which are not tried again. */
  private readonly refused: Point[] = [];

  /** With `timerOptional`, a device whose timer is missing or cannot be set is driven all the same. */
  constructor(
    private readonly device: SunSpecDevice,
    private readonly reversionSeconds: number,
    private readonly timerOptional = false,
  ) {}

  /** Throws NoControlError if `keep` would. Writes nothing. */
  async check(): Promise<void> {
    this.fullScaleKw(await this.device.read(BASIC_STORAGE));
  }

  /**
   * Reads the controls, and writes what differs and what keeps the timer running. `fromGrid` is for
   * a charge that the inverter's own PV does not cover. `steadyMs` is any monotonic time.
   */
  async keep(powerKw: number, fromGrid: boolean, steadyMs: number): Promise<void> {
    const block = await this.device.read(BASIC_STORAGE);
    const wanted = Math.max(-FULL, Math.min(FULL, (FULL * powerKw) / this.fullScaleKw(block)));
    const controls = new ModelWriter(this.device, BASIC_STORAGE, block);
    // Both limits come from one rounded value, or the window could be inverted by one step.
    const percent = controls.rounded(OutWRte, wanted);
    this.found ??= block;

    const timed = await this.setTimer(controls);
    for (const delay of DELAYS) await this.tryChange(controls, delay, 0);
    if (fromGrid) await this.tryChange(controls, ChaGriSet, FROM_GRID);

    // No register shows the time left, and devices disagree on which write restarts the timer.
    const due = timed && steadyMs - this.armedAtMs >= (1000 * this.reversionSeconds) / 2;
    const arm = due || !controls.holds(MODE, BOTH_LIMITS);
    if (arm || !controls.holds(OutWRte, percent) || !controls.holds(InWRte, -percent)) {
      await this.writeWindow(controls, percent, -percent);
    }
    if (!arm) return;
    if (timed) await controls.write(TIMER, this.reversionSeconds);
    await controls.write(MODE, BOTH_LIMITS);
    this.armedAtMs = steadyMs;
  }

  /** Whether the battery is being forced to a power, under a timer as long as ours. */
  async forcing(): Promise<boolean> {
    const block = await this.device.read(BASIC_STORAGE);
    const forced = [OutWRte, InWRte].some((limit) => (decode(block, limit) ?? 0) < 0);
    return forced && decode(block, MODE) !== 0 && decode(block, TIMER) === this.reversionSeconds;
  }

  /** Hands the battery back to its own control, with both limits wide open. */
  release(): Promise<void> {
    return this.putBack(FULL, FULL, 0);
  }

  /** Puts every control back as it was before the first write. */
  async restore(): Promise<void> {
    if (this.found === null) return;
    const [out, into, mode] = [OutWRte, InWRte, MODE].map((each) => decode(this.found!, each));
    await this.putBack(out ?? FULL, into ?? FULL, mode ?? 0);
  }

  private async putBack(outPercent: number, inPercent: number, mode: number): Promise<void> {
    const block = await this.device.read(BASIC_STORAGE);
    const controls = new ModelWriter(this.device, BASIC_STORAGE, block);
    await controls.change(MODE, 0);
    if (!controls.holds(OutWRte, outPercent) || !controls.holds(InWRte, inPercent)) {
      await this.writeWindow(controls, outPercent, inPercent);
    }
    // The device keeps its timer for the next client, which may not expect one.
    for (const point of [TIMER, ChaGriSet, ...DELAYS]) {
      await controls.change(point, decode(this.found ?? [], point));
    }
    await controls.change(MODE, mode);
    this.armedAtMs = -Infinity;
  }

  /** Whether the timer is in place. It is read back, since some devices ignore the write. */
  private async setTimer(controls: ModelWriter): Promise<boolean> {
    const seconds = this.reversionSeconds;
    if (controls.get(TIMER) === null || this.refused.includes(TIMER)) return false;
    if (controls.holds(TIMER, seconds)) return true;
    // Some devices start the timer with this write, and some with the mode's, which must follow.
    this.armedAtMs = -Infinity;
    if (this.timerOptional) await this.tryChange(controls, TIMER, seconds);
    else await controls.write(TIMER, seconds);
    const taken = decode(await this.device.read(BASIC_STORAGE), TIMER);
    if (taken === seconds) return true;
    if (!this.timerOptional) {
      throw new IgnoredWriteError(`InOutWRte_RvrtTms reads ${taken} after ${seconds} was written`);
    }
    this.refused.push(TIMER);
    return false;
  }

  private async tryChange(controls: ModelWriter, point: Point, value: number): Promise<void> {
    if (this.refused.includes(point)) return;
    try {
      await controls.change(point, value);
    } catch (error) {
      if (!isLasting(error)) throw error;
      this.refused.push(point);
    }
  }

  private async writeWindow(
    controls: ModelWriter,
    outPercent: number,
    inPercent: number,
  ): Promise<void> {
    try {
      if (!this.oneByOne) return await controls.write(OutWRte, outPercent, inPercent);
    } catch (error) {
      if (!isLasting(error)) throw error;
    }
    // A device refuses an inverted window, so the limit that widens it goes first.
    const writes = [
      () => controls.write(OutWRte, outPercent),
      () => controls.write(InWRte, inPercent),
    ];
    if (outPercent < (controls.get(OutWRte) ?? FULL)) writes.reverse();
    // While it refuses the window too, its other refusals may only mean that control is switched off.
    const refused = this.refused.splice(0);
    for (const write of writes) await write();
    this.refused.push(...refused);
    this.oneByOne = true;
  }

  private fullScaleKw(block: Block): number {
    for (const name of ['WChaMax', 'StorCtl_Mod', 'OutWRte', 'InWRte'] as const) {
      if (decode(block, POINTS[name]) === null) {
        throw new NoControlError(`model 124 does not implement ${name}`);
      }
    }
    if (decode(block, TIMER) === null && !this.timerOptional) {
      throw new NoControlError(
        'model 124 has no reversion timer (InOutWRte_RvrtTms), so a set-point would outlive a crash',
      );
    }
    const watts = decode(block, POINTS.WChaMax);
    if (!watts) throw new NoControlError('model 124 shows no battery: WChaMax is 0');
    return watts / 1000;
  }
}
