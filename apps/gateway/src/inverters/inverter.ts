import { messageOf, type ModbusDeviceConfig } from '@sunkeel/contracts';
import type { Log } from '@sunkeel/platform';
import { type RegisterPort, SunSpecDevice } from '@sunkeel/sunspec';

/** One SunSpec unit. It is discovered when first needed, and again after it is forgotten. */
export class Inverter {
  private found: SunSpecDevice | null = null;
  private announced = '';

  constructor(
    private readonly role: 'PV' | 'battery',
    private readonly config: ModbusDeviceConfig,
    private readonly port: RegisterPort,
    private readonly log: Log,
  ) {}

  async device(): Promise<SunSpecDevice> {
    if (this.found) return this.found;
    const device = await SunSpecDevice.discover(this.port);
    const facts = { ...(await device.identity()), models: device.modelIds };
    if (JSON.stringify(facts) !== this.announced)
      this.log.info(`found the ${this.role} inverter`, facts);
    this.announced = JSON.stringify(facts);
    this.found = device;
    return device;
  }

  /** After an outage the device may be another, or have other firmware. */
  forget(): void {
    this.found = null;
  }

  /** Forgets the device, and says what went wrong. */
  failed(what: string, error: unknown): string {
    const { host, port, unitId } = this.config;
    this.forget();
    return `${this.role}: ${what} at ${host}:${port} unit ${unitId}: ${messageOf(error)}`;
  }
}
