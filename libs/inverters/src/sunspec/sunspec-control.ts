import type { InverterConfig, InverterRole } from '@sunkeel/contracts';
import {
  AC_CONTROLS,
  BASIC_STORAGE,
  NoControlError,
  PowerControl,
  type SunSpecDevice,
  WindowControl,
} from '@sunkeel/sunspec';

/** The two ways in which a SunSpec unit takes a battery's power, and which of them is in use. */
export class SunSpecControl {
  /** Null while neither is usable. */
  model: 704 | 124 | null = null;
  /** What 100 % means in model 704. */
  fullScaleKw: number | null = null;
  private readonly setpoint: PowerControl;
  private readonly window: WindowControl;

  constructor(
    private readonly device: SunSpecDevice,
    private readonly config: InverterConfig & { role: InverterRole },
    reversionSeconds: number,
  ) {
    this.setpoint = new PowerControl(device, reversionSeconds);
    this.window = new WindowControl(device, reversionSeconds, config.allowNoWatchdog);
  }

  /** Takes the first model that is usable, or gives the reason that none is. Writes nothing. */
  async choose(): Promise<string | null> {
    const { device, config, fullScaleKw } = this;
    // On a hybrid, model 704 sets the power of the whole inverter, so 0 W would curtail the PV.
    const usual = config.role === 'hybrid' ? [BASIC_STORAGE] : [AC_CONTROLS, BASIC_STORAGE];
    const chosen = [AC_CONTROLS, BASIC_STORAGE].filter(({ id }) => id === config.control);
    const candidates = chosen.length > 0 ? chosen : usual;
    const reasons: string[] = [];
    for (const model of candidates.filter((each) => device.has(each))) {
      try {
        await (model === AC_CONTROLS ? this.setpoint.check(fullScaleKw) : this.window.check());
        this.model = model === AC_CONTROLS ? 704 : 124;
        return null;
      } catch (error) {
        if (!(error instanceof NoControlError)) throw error;
        reasons.push(error.message);
      }
    }
    this.model = null;
    const wanted = candidates[0].id;
    const found = device.modelIds.slice(0, 30).join(', ') || 'none';
    return (
      reasons.join('; ') || `no model ${wanted} for a power set-point (models found: ${found})`
    );
  }

  /** `ownPvKw` is the PV behind this same inverter. */
  keep(powerKw: number, ownPvKw: number, steadyMs: number): Promise<void> {
    return this.model === 124
      ? this.window.keep(powerKw, -powerKw > ownPvKw, steadyMs)
      : this.setpoint.keep(powerKw, this.fullScaleKw, steadyMs);
  }

  /** Whether a set-point is in force whose timer any request may restart, even a read. */
  async keptAliveByReads(): Promise<boolean> {
    return this.model === 124 && this.window.forcing();
  }

  release(): Promise<void> {
    return (this.model === 124 ? this.window : this.setpoint).release();
  }

  async restore(): Promise<void> {
    await this.setpoint.restore();
    await this.window.restore();
  }
}
