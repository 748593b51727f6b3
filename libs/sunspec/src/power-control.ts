import type { SunSpecDevice } from './discovery.js';
import { type Block, decode } from './encoding.js';
import { ModelWriter } from './model-writer.js';
import { AC_CONTROLS, type Point, SETPOINT_MODE } from './models.js';

const POINTS = AC_CONTROLS.points;
const ON = 1;
/** The value is written this long before half time. Where that restarts the timer, one write does. */
const HEAD_START_SECONDS = 1;

/** The device answers, and has no set-point that is safe to use. */
export class NoControlError extends Error {
  override readonly name = 'NoControlError';
}

/** How the device takes a set-point: in watts, or in percent of its maximum power. */
interface Form {
  mode: number;
  setpoint: Point;
  afterTimeout: Point;
  unitsPerKw: number;
}

function formOf(block: Block, fullScaleKw: number | null): Form {
  const has = (point: Point): boolean => decode(block, point) !== null;
  if (!has(POINTS.WSetEna)) throw new NoControlError('model 704 does not implement WSetEna');
  if (!has(POINTS.WSetRvrtTms)) {
    throw new NoControlError(
      'model 704 has no reversion timer (WSetRvrtTms), so a set-point would outlive a crash',
    );
  }
  if (has(POINTS.WSet)) {
    const { WSet: setpoint, WSetRvrt: afterTimeout } = POINTS;
    return { mode: SETPOINT_MODE.watts, setpoint, afterTimeout, unitsPerKw: 1000 };
  }
  if (has(POINTS.WSetPct) && fullScaleKw) {
    const { WSetPct: setpoint, WSetPctRvrt: afterTimeout } = POINTS;
    return { mode: SETPOINT_MODE.percent, setpoint, afterTimeout, unitsPerKw: 100 / fullScaleKw };
  }
  throw new NoControlError(
    'model 704 implements neither WSet nor WSetPct with a maximum power in model 702',
  );
}

/** A battery's active power set-point, through model 704, always under its reversion timer. */
export class PowerControl {
  private armedAtMs = -Infinity;
  /** The controls as they were before the first write. */
  private found: Block | null = null;

  constructor(
    private readonly device: SunSpecDevice,
    private readonly reversionSeconds: number,
  ) {}

  /** Throws NoControlError if `set` would. Writes nothing. */
  async check(fullScaleKw: number | null): Promise<void> {
    formOf(await this.read(), fullScaleKw);
  }

  /**
   * Reads the controls first, and so repairs whatever a reboot, a time-out or another client has
   * changed. `steadyMs` is any monotonic time.
   */
  async set(powerKw: number, fullScaleKw: number | null, steadyMs: number): Promise<void> {
    await this.write(await this.read(), powerKw, fullScaleKw, steadyMs);
  }

  /** The same, but it writes nothing while the device holds this set-point and has time left. */
  async keep(powerKw: number, fullScaleKw: number | null, steadyMs: number): Promise<void> {
    const block = await this.read();
    const form = formOf(block, fullScaleKw);
    const controls = new ModelWriter(this.device, AC_CONTROLS, block);
    const inPlace =
      controls.holds(form.setpoint, powerKw * form.unitsPerKw) &&
      controls.holds(POINTS.WSetMod, form.mode) &&
      controls.holds(form.afterTimeout, 0) &&
      !this.needsArming(controls, steadyMs, HEAD_START_SECONDS);
    if (!inPlace) await this.write(block, powerKw, fullScaleKw, steadyMs);
  }

  /** Hands the battery back to its own control. */
  async release(): Promise<void> {
    const controls = new ModelWriter(this.device, AC_CONTROLS, await this.read());
    await controls.write(POINTS.WSetEna, 0);
    // A timer that goes on counting must not switch the set-point on again.
    await controls.change(POINTS.WSetEnaRvrt, 0);
  }

  /** Puts every control back as it was before the first write. */
  async restore(): Promise<void> {
    if (this.found === null) return;
    const controls = new ModelWriter(this.device, AC_CONTROLS, await this.read());
    await controls.change(POINTS.WSetEna, 0);
    const { WSetEna, WSetRvrtRem: _, ...others } = POINTS;
    for (const point of [...Object.values(others), WSetEna]) {
      await controls.change(point, decode(this.found, point));
    }
  }

  private async write(
    block: Block,
    powerKw: number,
    fullScaleKw: number | null,
    steadyMs: number,
  ): Promise<void> {
    const form = formOf(block, fullScaleKw);
    const value = powerKw * form.unitsPerKw;
    const controls = new ModelWriter(this.device, AC_CONTROLS, block);
    this.found ??= block;

    // WSetEnaRvrt does not start the timer: it is what WSetEna becomes when the timer runs out.
    // On with a value of 0 holds 0 W. A device without that value is released instead.
    await controls.change(form.afterTimeout, 0);
    await controls.change(POINTS.WSetEnaRvrt, decode(block, form.afterTimeout) === null ? 0 : ON);

    // Devices disagree on which write restarts the timer, so at half time all of them are made.
    // A value in force is replaced first: were the new one refused, the old must not live on.
    const arm = this.needsArming(controls, steadyMs);
    const replacing = controls.holds(POINTS.WSetEna, ON) && !controls.holds(form.setpoint, value);
    if (replacing) await controls.write(form.setpoint, value);
    if (arm) await controls.write(POINTS.WSetRvrtTms, this.reversionSeconds);
    if (!replacing) await controls.write(form.setpoint, value);
    // The value goes before the mode, so that a stale value of this form never takes effect.
    await controls.change(POINTS.WSetMod, form.mode);
    if (!arm) return;
    await controls.write(POINTS.WSetEna, ON);
    this.armedAtMs = steadyMs;
  }

  private needsArming(controls: ModelWriter, steadyMs: number, spareSeconds = 0): boolean {
    const shown = controls.get(POINTS.WSetRvrtRem);
    const leftSeconds =
      shown === null
        ? this.reversionSeconds - (steadyMs - this.armedAtMs) / 1000
        : shown - spareSeconds;
    return (
      leftSeconds <= this.reversionSeconds / 2 ||
      !controls.holds(POINTS.WSetRvrtTms, this.reversionSeconds) ||
      !controls.holds(POINTS.WSetEna, ON)
    );
  }

  private async read(): Promise<Block> {
    if (this.device.has(AC_CONTROLS)) return this.device.read(AC_CONTROLS);
    const found = this.device.modelIds.slice(0, 30).join(', ') || 'none';
    throw new NoControlError(`no model 704 for a power set-point (models found: ${found})`);
  }
}
