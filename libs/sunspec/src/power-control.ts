import type { SunSpecDevice } from './discovery.js';
import { type Block, decode, encode } from './encoding.js';
import { AC_CONTROLS, type Point, SETPOINT_MODE } from './models.js';

const POINTS = AC_CONTROLS.points;
const ON = 1;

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
    const block = await this.read();
    const form = formOf(block, fullScaleKw);
    const write = (point: Point, value: number): Promise<void> =>
      this.device.write(AC_CONTROLS, point.offset, encode(block, point, value));
    const differs = (point: Point, value: number): boolean =>
      (decode(block, point) ?? value) !== value;

    // WSetEnaRvrt does not start the timer: it is what WSetEna becomes when the timer runs out.
    // On with a value of 0 holds 0 W. A device without that value is released instead.
    const enabledAfter = decode(block, form.afterTimeout) === null ? 0 : ON;
    if (differs(form.afterTimeout, 0)) await write(form.afterTimeout, 0);
    if (differs(POINTS.WSetEnaRvrt, enabledAfter)) await write(POINTS.WSetEnaRvrt, enabledAfter);

    // Devices disagree on which write restarts the timer, so at half time all of them are made.
    const leftSeconds =
      decode(block, POINTS.WSetRvrtRem) ??
      this.reversionSeconds - (steadyMs - this.armedAtMs) / 1000;
    const arm =
      leftSeconds <= this.reversionSeconds / 2 ||
      differs(POINTS.WSetRvrtTms, this.reversionSeconds) ||
      differs(POINTS.WSetEna, ON);
    if (arm) await write(POINTS.WSetRvrtTms, this.reversionSeconds);
    // The value goes before the mode, so that a stale value of this form never takes effect.
    await write(form.setpoint, powerKw * form.unitsPerKw);
    if (differs(POINTS.WSetMod, form.mode)) await write(POINTS.WSetMod, form.mode);
    if (!arm) return;
    await write(POINTS.WSetEna, ON);
    this.armedAtMs = steadyMs;
  }

  private async read(): Promise<Block> {
    if (this.device.has(AC_CONTROLS)) return this.device.read(AC_CONTROLS);
    const found = this.device.modelIds.slice(0, 30).join(', ') || 'none';
    throw new NoControlError(`no model 704 for a power set-point (models found: ${found})`);
  }
}
