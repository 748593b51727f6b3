import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from './device.js';
import type { Reading } from './equipment.js';
import { type EquippedDer, placeOf } from './inverters-of.js';

/** A site's load may dwarf its PV, so only a power beyond both of these is implausible. */
const PLAUSIBLE = { pvRatings: 100, kw: 10_000 };
/** How long a cycle waits for a meter that did not answer the last time. */
const RETRY_WAIT_MS = 250;

/** The meter at the connection point. `read` does not reject: trouble is a fault. */
export class Meter {
  private outage: Reading | null = null;

  constructor(
    private readonly device: Device,
    private readonly der: Pick<EquippedDer, 'pvKw'>,
  ) {}

  /** The gateway can drive without its meter, so the attempts to reach a dead one outlast the cycle. */
  read(): Promise<Reading> {
    const { outage } = this;
    const reading = this.measure();
    return outage ? Promise.race([reading, sleep(RETRY_WAIT_MS, outage, { ref: false })]) : reading;
  }

  private async measure(): Promise<Reading> {
    try {
      const { value, fault } = (await this.device.read()).meter!;
      this.outage = null;
      if (value === null) return this.unknown(fault);
      const mostKw = Math.max(PLAUSIBLE.kw, PLAUSIBLE.pvRatings * this.der.pvKw);
      if (Math.abs(value) > mostKw) return this.unknown(`gives an implausible ${value} kW`);
      return { value, fault: null };
    } catch (error) {
      return (this.outage = { value: null, fault: `meter: ${this.device.failed(error)}` });
    }
  }

  private unknown(cause: string | null): Reading {
    return { value: null, fault: `meter: ${placeOf(this.device.inverter)} ${cause}` };
  }
}
