import type { DerConfig } from '@sunkeel/contracts';
import {
  MODBUS_EXCEPTION,
  RegisterMap,
  RegisterRefusal,
  scaleFor,
  THREE_PHASE_METER,
} from '@sunkeel/sunspec';
import type { ModbusUnit } from './modbus-server.js';

const { W } = THREE_PHASE_METER.points;

/** The meter at the connection point: models 1 and 203, read-only. An import reads positive. */
export class GridMeter implements ModbusUnit {
  readonly registers: RegisterMap;

  constructor(
    der: DerConfig,
    private readonly exportKw: () => number,
  ) {
    const identity = { manufacturer: 'Sunkeel', model: 'Simulated meter', serial: der.id };
    this.registers = new RegisterMap(identity, [THREE_PHASE_METER]);
  }

  /** The load has no rating, so the scale factor follows the power. */
  read(address: number, count: number): Uint16Array {
    const importW = -1000 * this.exportKw();
    this.registers.setScale(THREE_PHASE_METER, W, scaleFor(W, Math.abs(importW)));
    this.registers.set(THREE_PHASE_METER, W, importW);
    return this.registers.read(address, count);
  }

  write(): void {
    throw new RegisterRefusal(MODBUS_EXCEPTION.illegalAddress);
  }
}
