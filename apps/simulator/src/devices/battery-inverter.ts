import type { DerConfig } from '@sunkeel/contracts';
import type { DerReading } from '@sunkeel/feeder';
import {
  AC_CONTROLS,
  AC_MEASUREMENT,
  CAPACITY,
  CONTROL_SOURCE,
  DER_CONTROL,
  MODBUS_EXCEPTION,
  type Point,
  RegisterMap,
  RegisterRefusal,
  scaleFor,
  SETPOINT_MODE,
  STORAGE_CAPACITY,
  WIRING,
} from '@sunkeel/sunspec';
import type { ModbusUnit } from './modbus-server.js';

const MODELS = [AC_MEASUREMENT, CAPACITY, AC_CONTROLS, STORAGE_CAPACITY, DER_CONTROL];
const CONTROLS = AC_CONTROLS.points;
const { ACType, W } = AC_MEASUREMENT.points;
const { WHRtg, WHAvail, SoC } = STORAGE_CAPACITY.points;
const SWITCHES = [CONTROLS.WSetEna, CONTROLS.WSetMod, CONTROLS.WSetEnaRvrt];
const RESTART_THE_TIMER = [CONTROLS.WSetEna, CONTROLS.WSet, CONTROLS.WSetPct, CONTROLS.WSetRvrtTms];
const HUNDREDTHS = -2;

/** Models 1, 701, 702, 704 with its reversion timer, 713 and 715. */
export class BatteryInverter implements ModbusUnit {
  readonly registers: RegisterMap;
  private revertsAtMs = Infinity;

  constructor(
    private readonly der: DerConfig,
    private readonly nowMs: () => number,
    private readonly measure: (setpointKw: number) => Omit<DerReading, 'pvKw'>,
  ) {
    const identity = { manufacturer: 'Sunkeel', model: 'Simulated battery', serial: der.id };
    const registers = new RegisterMap(identity, MODELS);
    const ratedW = 1000 * der.batteryKw;
    registers.set(AC_MEASUREMENT, ACType, WIRING.threePhase);
    registers.setScale(AC_MEASUREMENT, W, scaleFor(W, ratedW));
    for (const rating of Object.values(CAPACITY.points)) {
      registers.setScale(CAPACITY, rating, scaleFor(rating, ratedW));
      registers.set(CAPACITY, rating, ratedW);
    }
    registers.setScale(STORAGE_CAPACITY, SoC, HUNDREDTHS);
    registers.setScale(STORAGE_CAPACITY, WHRtg, scaleFor(WHRtg, 1000 * der.batteryKwh));
    registers.set(STORAGE_CAPACITY, WHRtg, 1000 * der.batteryKwh);
    registers.setScale(AC_CONTROLS, CONTROLS.WSet, scaleFor(CONTROLS.WSet, ratedW));
    registers.setScale(AC_CONTROLS, CONTROLS.WSetPct, HUNDREDTHS);
    for (const point of Object.values(CONTROLS)) registers.set(AC_CONTROLS, point, 0);
    registers.set(DER_CONTROL, DER_CONTROL.points.LocRemCtl, CONTROL_SOURCE.remote);
    this.registers = registers;
  }

  /** What the battery is told at that time. Times may not go back. Left to itself, it idles. */
  setpointKw(timeMs: number): number {
    if (timeMs >= this.revertsAtMs) this.revert();
    if (this.control(CONTROLS.WSetEna) !== 1) return 0;
    return this.control(CONTROLS.WSetMod) === SETPOINT_MODE.watts
      ? this.control(CONTROLS.WSet) / 1000
      : (this.control(CONTROLS.WSetPct) / 100) * this.der.batteryKw;
  }

  read(address: number, count: number): Uint16Array {
    const { registers } = this;
    const nowMs = this.nowMs();
    const { batteryKw, soc } = this.measure(this.setpointKw(nowMs));
    const leftMs = this.revertsAtMs === Infinity ? 0 : this.revertsAtMs - nowMs;
    registers.set(AC_MEASUREMENT, W, 1000 * batteryKw);
    registers.set(STORAGE_CAPACITY, SoC, 100 * soc);
    registers.set(STORAGE_CAPACITY, WHAvail, 1000 * soc * this.der.batteryKwh);
    registers.set(AC_CONTROLS, CONTROLS.WSetRvrtRem, Math.ceil(leftMs / 1000));
    return registers.read(address, count);
  }

  /** WSetEna to WSetRvrtTms can be written. A refused request changes nothing. */
  write(address: number, values: number[]): void {
    const addressOf = (point: Point): number => this.registers.addressOf(AC_CONTROLS, point);
    const written = (point: Point): number | undefined => values[addressOf(point) - address];
    const end = address + values.length;
    if (address < addressOf(CONTROLS.WSetEna) || end > addressOf(CONTROLS.WSetRvrtRem)) {
      throw new RegisterRefusal(MODBUS_EXCEPTION.illegalAddress);
    }
    if (SWITCHES.some((point) => (written(point) ?? 0) > 1)) {
      throw new RegisterRefusal(MODBUS_EXCEPTION.illegalValue);
    }
    const nowMs = this.nowMs();
    if (nowMs >= this.revertsAtMs) this.revert();
    this.registers.write(address, values);
    if (RESTART_THE_TIMER.every((point) => written(point) === undefined)) return;
    const seconds = this.control(CONTROLS.WSetRvrtTms);
    const running = seconds > 0 && this.control(CONTROLS.WSetEna) === 1;
    this.revertsAtMs = running ? nowMs + 1000 * seconds : Infinity;
  }

  private revert(): void {
    this.revertsAtMs = Infinity;
    this.registers.set(AC_CONTROLS, CONTROLS.WSet, this.control(CONTROLS.WSetRvrt));
    this.registers.set(AC_CONTROLS, CONTROLS.WSetPct, this.control(CONTROLS.WSetPctRvrt));
    this.registers.set(AC_CONTROLS, CONTROLS.WSetEna, this.control(CONTROLS.WSetEnaRvrt));
  }

  private control(point: Point): number {
    return this.registers.get(AC_CONTROLS, point) ?? 0;
  }
}
