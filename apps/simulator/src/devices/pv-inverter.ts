import type { DerConfig } from '@sunkeel/contracts';
import {
  AC_MEASUREMENT,
  CAPACITY,
  MODBUS_EXCEPTION,
  RegisterMap,
  RegisterRefusal,
  scaleFor,
  WIRING,
} from '@sunkeel/sunspec';
import type { ModbusUnit } from './modbus-server.js';

const { ACType, W } = AC_MEASUREMENT.points;
const { WMaxRtg } = CAPACITY.points;

/** Models 1, 701 and 702, all read-only. */
export class PvInverter implements ModbusUnit {
  readonly registers: RegisterMap;

  constructor(
    der: DerConfig,
    private readonly powerKw: () => number,
  ) {
    const identity = { manufacturer: 'Sunkeel', model: 'Simulated PV', serial: der.id };
    this.registers = new RegisterMap(identity, [AC_MEASUREMENT, CAPACITY]);
    const ratedW = 1000 * der.pvKw;
    this.registers.set(AC_MEASUREMENT, ACType, WIRING.threePhase);
    this.registers.setScale(AC_MEASUREMENT, W, scaleFor(W, ratedW));
    this.registers.setScale(CAPACITY, WMaxRtg, scaleFor(WMaxRtg, ratedW));
    this.registers.set(CAPACITY, WMaxRtg, ratedW);
  }

  read(address: number, count: number): Uint16Array {
    this.registers.set(AC_MEASUREMENT, W, 1000 * this.powerKw());
    return this.registers.read(address, count);
  }

  write(): void {
    throw new RegisterRefusal(MODBUS_EXCEPTION.illegalAddress);
  }
}
