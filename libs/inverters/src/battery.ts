import { IgnoredWriteError, isLasting, NoControlError, RegisterRefusal } from '@sunkeel/sunspec';
import { type Device, sameDevice } from './device.js';
import type { BatteryStatus, Reading } from './equipment.js';
import type { EquippedDer } from './inverters-of.js';
import { checked, UNKNOWN } from './plausible.js';
import type { CycleTimer } from './speed.js';

/** Taking control and handing it back may write to flash memory, so a profile must not do it each cycle. */
const RETAKE_MS = 60_000;

/** The battery's side of a DER's equipment. No method rejects: trouble is a fault. */
export class Battery {
  toldKw: number | null = null;
  /** This cycle's reading, and whether a write may have outdated it. */
  private power = UNKNOWN;
  private outdated = false;
  /** Whether it may hold a set-point of ours. */
  private driven = false;
  private refusal = { fault: '', untilMs: -Infinity };

  constructor(
    readonly device: Device,
    private readonly pvs: Device[],
    private readonly der: EquippedDer,
    private readonly timer: CycleTimer,
    private readonly steadyMs: () => number,
  ) {}

  get unable(): string | null {
    const reason = sameDevice(this.device, this.pvs) ?? this.device.driver.unable;
    return reason && `battery: ${reason}`;
  }

  async read(): Promise<BatteryStatus> {
    this.timer.start();
    this.outdated = false;
    try {
      const { power, soc, limits, local } = (await this.device.read()).battery!;
      this.timer.stop();
      this.power = checked('battery', power, this.der.batteryKw);
      const { unable } = this;
      const trouble = local ? 'in local control' : soc.fault;
      const fault = unable ?? (trouble && `battery: ${trouble}`);
      return { soc: soc.value, limits, drivable: !local && unable === null, fault };
    } catch (error) {
      return { soc: null, limits: null, drivable: false, fault: this.lost(error) };
    }
  }

  async readKw(): Promise<Reading> {
    // A late battery has not moved yet, and a late reading would belong to the next second.
    if (!this.outdated || this.der.response?.delaySeconds || this.timer.late) {
      return this.power;
    }
    this.outdated = false;
    try {
      const power = await this.device.readBatteryKw();
      return (this.power = checked('battery', power, this.der.batteryKw));
    } catch (error) {
      return { value: null, fault: this.lost(error) };
    }
  }

  async set(powerKw: number): Promise<string | null> {
    if (this.unable !== null) return this.unable;
    if (this.steadyMs() < this.refusal.untilMs) return this.refusal.fault;
    this.driven = this.outdated = true;
    try {
      this.toldKw = await this.device.set(powerKw);
      this.timer.stop();
      return null;
    } catch (error) {
      this.toldKw = null;
      const fault = this.writeFault('its set-point', error);
      if (isLasting(error)) await this.endSetpoint(powerKw, fault);
      return fault;
    }
  }

  async release(): Promise<string | null> {
    if (!this.driven || this.device.inverter.config.handBack === false) return null;
    try {
      await this.device.driver.release();
      this.driven = false;
      this.toldKw = null;
      return null;
    } catch (error) {
      return this.writeFault('to be handed back', error);
    }
  }

  /** After a refusal the battery still holds the set-point before, which nobody wants any more. */
  private async endSetpoint(refusedKw: number, fault: string): Promise<void> {
    const { device } = this;
    const succeeds = (attempt: Promise<unknown>): Promise<boolean> =>
      attempt.then(
        () => true,
        () => false,
      );
    if (refusedKw !== 0 && (await succeeds(device.set(0)))) return;
    if (!(await succeeds(device.driver.release()))) device.driver.cannotWrite?.();
    if (device.inverter.profile) this.refusal = { fault, untilMs: this.steadyMs() + RETAKE_MS };
  }

  private writeFault(what: string, error: unknown): string {
    if (error instanceof NoControlError) return `battery: ${error.message}`;
    if (error instanceof RegisterRefusal || error instanceof IgnoredWriteError) {
      return `battery: refuses ${what}: ${error.message}`;
    }
    return this.lost(error);
  }

  /** The cycle has its fault then, and reading again would only hold it up. */
  private lost(error: unknown): string {
    this.power = UNKNOWN;
    this.outdated = false;
    return `battery: ${this.device.failed(error)}`;
  }
}
