import { roleHasBattery, roleHasPv } from '@sunkeel/contracts';
import type { Log } from '@sunkeel/platform';
import { Battery } from './battery.js';
import { Device, Links, sameDevice } from './device.js';
import type { BatteryStatus, Equipment, Reading } from './equipment.js';
import { type EquippedDer, type Inverter, invertersOf, placeOf } from './inverters-of.js';
import { Meter } from './meter.js';
import { checked, UNKNOWN } from './plausible.js';
import type { LimitMemory } from './pv-limit/found-limits.js';
import { PvLimits } from './pv-limit/pv-limits.js';
import { CycleTimer } from './speed.js';

const NO_BATTERY: BatteryStatus = { soc: null, limits: null, drivable: false, fault: null };

/** The PV of one DER, and its battery and meter if it has them, over Modbus. */
export class DerEquipment implements Equipment {
  private readonly inverters: Inverter[];
  private readonly links: Links;
  private readonly pvs: Device[];
  private readonly limits: PvLimits;
  private readonly battery: Battery | undefined;
  private readonly meter: Meter | undefined;

  /**
   * `steadyMs` is any monotonic time. The ratings of `der` may change while it runs. Without
   * `memory`, a PV limit that an earlier run left is taken for the inverter's own.
   */
  constructor(
    private readonly der: EquippedDer,
    steadyMs: () => number,
    log: Pick<Log, 'info' | 'warn'>,
    memory?: LimitMemory,
  ) {
    const inverters = (this.inverters = invertersOf(der));
    const links = (this.links = new Links(inverters));
    const devices = inverters.map((inverter) => {
      const { role } = inverter.config;
      const name = role === 'meter' ? role : `${role === 'pv' ? 'PV' : role} inverter`;
      return new Device(inverter, der, links.to(inverter), steadyMs, (facts) =>
        log.info(`found the ${name}`, facts),
      );
    });
    this.pvs = devices.filter(({ inverter }) => roleHasPv(inverter.config.role));
    const device = devices.find(({ inverter }) => roleHasBattery(inverter.config.role));
    const meter = devices.find(({ inverter }) => inverter.config.role === 'meter');
    this.meter = meter && new Meter(meter, der);
    const timer = new CycleTimer(der.cycleSeconds ?? 1, steadyMs, links, (text) => log.warn(text));
    this.battery = device && new Battery(device, this.pvs, der, timer, steadyMs);
    this.limits = new PvLimits(this.pvs, der, () => this.toldKw ?? 0, steadyMs, log, memory);
  }

  get unable(): string | null {
    return this.battery?.unable ?? null;
  }

  get reversionSeconds(): number | undefined {
    return this.battery?.device.driver.watchdogSeconds;
  }

  get toldKw(): number | null {
    return this.battery?.toldKw ?? null;
  }

  get pvCeilingKw(): number | null {
    return this.limits.ceilingKw;
  }

  placeOf(device: 'PV' | 'battery' | 'meter'): string {
    const has = {
      PV: roleHasPv,
      battery: roleHasBattery,
      meter: (role: string) => role === 'meter',
    };
    return this.inverters
      .filter(({ config }) => has[device](config.role))
      .map(placeOf)
      .join(' and ');
  }

  async readPvKw(): Promise<Reading> {
    const readings = await Promise.all(this.pvs.map((device) => this.readPvOf(device)));
    if (this.battery && sameDevice(this.battery.device, this.pvs)) return UNKNOWN;
    const sum = readings.reduce((total, { value }) => total + (value ?? 0), 0);
    const unknown = readings.find(({ value }) => value === null);
    return checked('PV', unknown ?? { value: sum, fault: null }, this.der.pvKw);
  }

  async readBattery(): Promise<BatteryStatus> {
    return this.battery?.read() ?? NO_BATTERY;
  }

  async readBatteryKw(): Promise<Reading> {
    return this.battery?.readKw() ?? { value: 0, fault: null };
  }

  async setBatteryKw(powerKw: number): Promise<string | null> {
    return this.battery ? this.battery.set(powerKw) : 'battery: there is none';
  }

  async release(): Promise<string | null> {
    return this.battery?.release() ?? null;
  }

  limitPv(limitKw: number | null, safeKw: number | null): Promise<string | null> {
    return this.limits.limit(limitKw, safeKw);
  }

  releasePv(leaveKw: number | null): Promise<string | null> {
    return this.limits.release(leaveKw);
  }

  async readExportKw(): Promise<Reading> {
    return this.meter?.read() ?? UNKNOWN;
  }

  close(): void {
    this.links.close();
  }

  private async readPvOf(device: Device): Promise<Reading> {
    try {
      const { pv = UNKNOWN } = await device.read();
      this.limits.measured(device, pv.value, null);
      return pv;
    } catch (error) {
      const fault = device.failed(error);
      this.limits.measured(device, null, fault);
      return { value: null, fault };
    }
  }
}
