import { type DerConfig, InputError, type ModbusDeviceConfig } from '@sunkeel/contracts';
import type { Log } from '@sunkeel/platform';
import {
  NoControlError,
  PowerControl,
  type Ratings,
  readLocalControl,
  readPowerKw,
  readRatings,
  readSoc,
  RegisterRefusal,
  type SunSpecDevice,
} from '@sunkeel/sunspec';
import {
  type BatteryStatus,
  type Equipment,
  type Reading,
  REVERSION_SECONDS,
} from '../agent/equipment.js';
import type { TimeSource } from '../agent/lease.js';
import { Inverter } from './inverter.js';
import { ModbusLink } from './modbus-link.js';

/** How often ratings are read again, and a device that lacks something is discovered again. */
const SURVEY_MS = 30_000;
/** A power beyond this many times its rating is a wrong scale factor or a wrong device. */
const PLAUSIBLE_RATINGS = 2;

interface Survey {
  device: SunSpecDevice;
  control: PowerControl;
  ratings: Ratings;
  atMs: number;
}

/** The PV and the battery of one DER, over SunSpec Modbus TCP. */
export class SunSpecEquipment implements Equipment {
  unable: string | null = null;
  private readonly links = new Map<string, ModbusLink>();
  private readonly pv: Inverter;
  private readonly battery: Inverter;
  private survey: Survey | null = null;
  private batteryAnswers = false;

  constructor(
    private readonly der: DerConfig,
    private readonly time: TimeSource,
    log: Log,
  ) {
    if (!der.sunspec) {
      throw new InputError(
        `The DER "${der.id}" has no "sunspec" key, so the gateway cannot find its inverters.`,
      );
    }
    const inverter = (role: 'PV' | 'battery', config: ModbusDeviceConfig): Inverter =>
      new Inverter(role, config, this.linkTo(config).unit(config.unitId), log);
    this.pv = inverter('PV', der.sunspec.pv);
    this.battery = inverter('battery', der.sunspec.battery);
    if (JSON.stringify(der.sunspec.pv) === JSON.stringify(der.sunspec.battery)) {
      throw new InputError(
        `The DER "${der.id}" names one Modbus unit as both its PV and its battery. ` +
          "The gateway would read the battery's power as PV, and chase its own set-point.",
      );
    }
  }

  readPvKw(): Promise<Reading> {
    return this.readPower(this.pv, 'PV', this.der.pvKw);
  }

  async readBatteryKw(): Promise<Reading> {
    // The cycle has its fault already, and a second time-out would only hold it up.
    if (!this.batteryAnswers) return { value: null, fault: null };
    return this.readPower(this.battery, 'battery', this.der.batteryKw);
  }

  async readBattery(): Promise<BatteryStatus> {
    try {
      const { device, ratings } = await this.surveyed();
      const soc = await readSoc(device);
      const local = await readLocalControl(device);
      this.batteryAnswers = true;
      const fault =
        this.unable ??
        (local ? 'battery: in local control' : null) ??
        (soc === null ? 'battery: gives no state of charge in model 713, 802 or 124' : null);
      return { soc, limits: ratings, drivable: !local && this.unable === null, fault };
    } catch (error) {
      return { soc: null, limits: null, drivable: false, fault: this.batteryLost(error) };
    }
  }

  async setBatteryKw(powerKw: number): Promise<string | null> {
    try {
      const { control, ratings } = this.survey ?? (await this.surveyed());
      await control.set(powerKw, ratings.fullScaleKw, this.time.steadyMs());
      return null;
    } catch (error) {
      if (error instanceof NoControlError) return (this.unable = `battery: ${error.message}`);
      if (error instanceof RegisterRefusal)
        return `battery: refuses its set-point: ${error.message}`;
      return this.batteryLost(error);
    }
  }

  close(): void {
    for (const link of this.links.values()) link.close();
  }

  private linkTo({ host, port }: ModbusDeviceConfig): ModbusLink {
    const link = this.links.get(`${host}:${port}`) ?? new ModbusLink(host, port);
    this.links.set(`${host}:${port}`, link);
    return link;
  }

  private async readPower(inverter: Inverter, role: string, ratingKw: number): Promise<Reading> {
    try {
      const value = await readPowerKw(await inverter.device());
      if (value === null)
        return { value, fault: `${role}: gives no power in model 701 or 101 to 103` };
      if (Math.abs(value) <= PLAUSIBLE_RATINGS * ratingKw) return { value, fault: null };
      return { value: null, fault: `${role}: ${value} kW is implausible for ${ratingKw} kW rated` };
    } catch (error) {
      return { value: null, fault: inverter.failed('unreachable', error) };
    }
  }

  private async surveyed(): Promise<Survey> {
    const atMs = this.time.steadyMs();
    const before = this.survey;
    const due = !before || atMs - before.atMs >= SURVEY_MS;
    // Model 704 often appears only once an installer has switched remote control on.
    if (due && this.unable !== null) this.battery.forget();
    const device = await this.battery.device();
    if (!due && before.device === device) return before;
    const ratings = await readRatings(device);
    const control =
      before?.device === device ? before.control : new PowerControl(device, REVERSION_SECONDS);
    try {
      await control.check(ratings.fullScaleKw);
      this.unable = null;
    } catch (error) {
      if (!(error instanceof NoControlError)) throw error;
      this.unable = `battery: ${error.message}`;
    }
    this.survey = { device, control, ratings, atMs };
    return this.survey;
  }

  private batteryLost(error: unknown): string {
    this.batteryAnswers = false;
    this.survey = null;
    return this.battery.failed('unreachable', error);
  }
}
