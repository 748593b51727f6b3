import { messageOf } from '@sunkeel/contracts';
import { type Driver, type Measurement, SilenceError } from './driver.js';
import type { Reading } from './equipment.js';
import { type EquippedDer, type Inverter, placeOf } from './inverters-of.js';
import { addressOf } from './modbus/connection.js';
import { ModbusLink } from './modbus/modbus-link.js';
import type { Units } from './profiles/place.js';
import { ProfileDriver } from './profiles/profile-driver.js';
import { SunSpecDriver } from './sunspec/sunspec-driver.js';
import { SunSpecUnit, type UnitFacts } from './sunspec/sunspec-unit.js';

/** One link for each address, shared by the devices behind it. */
export class Links {
  private readonly links = new Map<string, ModbusLink>();

  /** A shared link is as patient as the slowest of its devices needs. */
  constructor(inverters: Inverter[]) {
    for (const { config } of inverters) {
      const sharing = inverters.filter((other) => addressOf(other.config) === addressOf(config));
      const most = (key: 'timeoutSeconds' | 'connectDelaySeconds' | 'gapMs'): number | undefined =>
        Math.max(0, ...sharing.map((each) => each.config[key] ?? 0)) || undefined;
      const link = new ModbusLink({
        ...config,
        rtu: sharing.some((each) => each.config.rtu),
        timeoutSeconds: most('timeoutSeconds'),
        connectDelaySeconds: most('connectDelaySeconds'),
        gapMs: most('gapMs'),
      });
      this.links.set(addressOf(config), link);
    }
  }

  /** Sent so far, on all of them. */
  get requests(): number {
    return [...this.links.values()].reduce((sum, { requests }) => sum + requests, 0);
  }

  to({ config }: Inverter): ModbusLink {
    return this.links.get(addressOf(config))!;
  }

  close(): void {
    for (const link of this.links.values()) link.close();
  }
}

/** One inverter or meter with its driver. Its readings have Sunkeel's signs. */
export class Device {
  readonly driver: Driver;
  private reading: Promise<Measurement> | null = null;

  constructor(
    readonly inverter: Inverter,
    der: Pick<EquippedDer, 'pvKw' | 'batteryKw'>,
    readonly link: ModbusLink,
    steadyMs: () => number,
    onFound?: (facts: UnitFacts) => void,
  ) {
    const { config, profile } = inverter;
    const found = new Map<number, SunSpecUnit>();
    const units: Units = {
      port: (unitId = config.unitId) => link.unit(unitId),
      sunspec(unitId = config.unitId) {
        if (!found.has(unitId)) found.set(unitId, new SunSpecUnit(link.unit(unitId), onFound));
        return found.get(unitId)!;
      },
    };
    this.driver = profile
      ? new ProfileDriver(config, profile, der, units, steadyMs)
      : new SunSpecDriver(config, der, units.sunspec(undefined), steadyMs);
  }

  /** Calls that overlap get the same reading. */
  read(): Promise<Measurement> {
    return (this.reading ??= this.measure().finally(() => (this.reading = null)));
  }

  /** Outside the gateway no next cycle tries again, and some devices ignore a first request. */
  readWithRetry(): Promise<Measurement> {
    return this.read().catch(() => this.read());
  }

  async readBatteryKw(): Promise<Reading> {
    return this.signed(await this.driver.readBatteryKw());
  }

  /** Gives the power that the battery is now told. */
  async set(powerKw: number): Promise<number> {
    const { sign = 1 } = this.inverter.config;
    return sign * (await this.driver.set(sign * powerKw + 0)) + 0;
  }

  /** Forgets the device, and says what went wrong. */
  failed(error: unknown): string {
    if (error instanceof SilenceError) return error.message;
    this.driver.forget();
    return `unreachable at ${placeOf(this.inverter)}: ${messageOf(error)}`;
  }

  private async measure(): Promise<Measurement> {
    const { pv, battery, meter } = await this.driver.read();
    if (meter) return { meter: this.signed(meter) };
    if (!battery) return { pv: pv && this.signed(pv) };
    return { pv, battery: { ...battery, power: this.signed(battery.power) } };
  }

  private signed(reading: Reading): Reading {
    const { powerSign = 1 } = this.inverter.config;
    return { ...reading, value: reading.value === null ? null : powerSign * reading.value + 0 };
  }
}

/** Some devices answer on every unit id. Why that rules these out as one DER's, or null. */
export function sameDevice(battery: Device, devices: Device[]): string | null {
  const { fingerprint } = battery.driver;
  const same = (other: Device): boolean =>
    other !== battery && other.driver.fingerprint === fingerprint;
  if (fingerprint === null || !devices.some(same)) return null;
  return (
    'PV and battery are the same device under two names, so the gateway would chase its own ' +
    'set-point. For a hybrid, name the same unit for both'
  );
}
