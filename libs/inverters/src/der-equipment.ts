import type { Log } from '@sunkeel/platform';
import { IgnoredWriteError, isLasting, NoControlError, RegisterRefusal } from '@sunkeel/sunspec';
import { Device, Links, sameDevice } from './device.js';
import type { BatteryStatus, Equipment, Reading } from './equipment.js';
import { type EquippedDer, invertersOf } from './inverters-of.js';
import { CycleTimer } from './speed.js';

/** A power beyond this many times its rating is a wrong scale factor or a wrong device. */
const PLAUSIBLE_RATINGS = 2;
const UNKNOWN: Reading = { value: null, fault: null };

/** The PV and the battery of one DER, over Modbus. */
export class DerEquipment implements Equipment {
  toldKw: number | null = null;
  private readonly links: Links;
  private readonly pvs: Device[];
  private readonly battery: Device;
  private readonly timer: CycleTimer;
  /** This cycle's reading, and whether a write may have outdated it. */
  private batteryPower = UNKNOWN;
  private outdated = false;
  /** Whether the battery may hold a set-point of ours. */
  private driven = false;

  /** `steadyMs` is any monotonic time. The ratings of `der` may change while it runs. */
  constructor(
    private readonly der: EquippedDer,
    steadyMs: () => number,
    log: Pick<Log, 'info' | 'warn'>,
  ) {
    const inverters = invertersOf(der);
    const links = (this.links = new Links(inverters));
    const devices = inverters.map((inverter) => {
      const role = inverter.config.role === 'pv' ? 'PV' : inverter.config.role;
      return new Device(inverter, der, links.to(inverter), steadyMs, (facts) =>
        log.info(`found the ${role} inverter`, facts),
      );
    });
    this.pvs = devices.filter(({ inverter }) => inverter.config.role !== 'battery');
    this.battery = devices.find(({ inverter }) => inverter.config.role !== 'pv')!;
    this.timer = new CycleTimer(der.cycleSeconds ?? 1, steadyMs, links, (text) => log.warn(text));
  }

  get unable(): string | null {
    const reason = sameDevice(this.battery, this.pvs) ?? this.battery.driver.unable;
    return reason && `battery: ${reason}`;
  }

  get reversionSeconds(): number {
    return this.battery.driver.watchdogSeconds;
  }

  async readPvKw(): Promise<Reading> {
    const readings = await Promise.all(
      this.pvs.map((device) =>
        device.read().then(
          ({ pv }) => pv ?? UNKNOWN,
          (error: unknown) => ({ value: null, fault: device.failed(error) }),
        ),
      ),
    );
    if (sameDevice(this.battery, this.pvs)) return UNKNOWN;
    const sum = readings.reduce((total, { value }) => total + (value ?? 0), 0);
    const unknown = readings.find(({ value }) => value === null);
    return checked('PV', unknown ?? { value: sum, fault: null }, this.der.pvKw);
  }

  async readBattery(): Promise<BatteryStatus> {
    this.timer.start();
    this.outdated = false;
    try {
      const { power, soc, limits, local } = (await this.battery.read()).battery!;
      this.timer.stop();
      this.batteryPower = checked('battery', power, this.der.batteryKw);
      const { unable } = this;
      const trouble = local ? 'in local control' : soc.fault;
      const fault = unable ?? (trouble && `battery: ${trouble}`);
      return { soc: soc.value, limits, drivable: !local && unable === null, fault };
    } catch (error) {
      return { soc: null, limits: null, drivable: false, fault: this.batteryLost(error) };
    }
  }

  async readBatteryKw(): Promise<Reading> {
    // A late battery has not moved yet, and a late reading would belong to the next second.
    if (!this.outdated || this.der.response?.delaySeconds || this.timer.late) {
      return this.batteryPower;
    }
    this.outdated = false;
    try {
      const power = await this.battery.readBatteryKw();
      return (this.batteryPower = checked('battery', power, this.der.batteryKw));
    } catch (error) {
      return { value: null, fault: this.batteryLost(error) };
    }
  }

  async setBatteryKw(powerKw: number): Promise<string | null> {
    if (this.unable !== null) return this.unable;
    this.driven = this.outdated = true;
    try {
      this.toldKw = await this.battery.set(powerKw);
      this.timer.stop();
      return null;
    } catch (error) {
      this.toldKw = null;
      if (isLasting(error)) await this.endSetpoint(powerKw);
      return this.writeFault('its set-point', error);
    }
  }

  async release(): Promise<string | null> {
    if (!this.driven || this.battery.inverter.config.handBack === false) return null;
    try {
      await this.battery.driver.release();
      this.driven = false;
      this.toldKw = null;
      return null;
    } catch (error) {
      return this.writeFault('to be handed back', error);
    }
  }

  close(): void {
    this.links.close();
  }

  /** After a refusal the battery still holds the set-point before, which nobody wants any more. */
  private async endSetpoint(refusedKw: number): Promise<void> {
    const { battery } = this;
    const succeeds = (attempt: Promise<unknown>): Promise<boolean> =>
      attempt.then(
        () => true,
        () => false,
      );
    if (refusedKw !== 0 && (await succeeds(battery.set(0)))) return;
    if (!(await succeeds(battery.driver.release()))) battery.driver.cannotWrite?.();
  }

  private writeFault(what: string, error: unknown): string {
    if (error instanceof NoControlError) return `battery: ${error.message}`;
    if (error instanceof RegisterRefusal || error instanceof IgnoredWriteError) {
      return `battery: refuses ${what}: ${error.message}`;
    }
    return this.batteryLost(error);
  }

  /** The cycle has its fault then, and reading again would only hold it up. */
  private batteryLost(error: unknown): string {
    this.batteryPower = UNKNOWN;
    this.outdated = false;
    return `battery: ${this.battery.failed(error)}`;
  }
}

function checked(role: string, reading: Reading, ratingKw: number): Reading {
  if (reading.value === null)
    return { value: null, fault: reading.fault && `${role}: ${reading.fault}` };
  const value = Math.round(reading.value * 1e6) / 1e6 + 0;
  if (Math.abs(value) <= PLAUSIBLE_RATINGS * ratingKw) return { ...reading, value };
  return { value: null, fault: `${role}: ${value} kW is implausible for ${ratingKw} kW rated` };
}
