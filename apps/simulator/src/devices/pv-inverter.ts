import type { DerConfig } from '@sunkeel/contracts';
import {
  AC_LIMIT,
  AC_MEASUREMENT,
  BASIC_SETTINGS,
  CAPACITY,
  LIMIT_MODELS,
  type LimitModel,
  MODBUS_EXCEPTION,
  type Point,
  RegisterMap,
  RegisterRefusal,
  scaleFor,
  sizeOf,
  WIRING,
} from '@sunkeel/sunspec';
import type { ModbusUnit } from './modbus-server.js';

const { ACType, W } = AC_MEASUREMENT.points;
const { WMaxRtg } = CAPACITY.points;
const { WMax } = BASIC_SETTINGS.points;
const HUNDREDTHS = -2;
const FULL = 100;

/** Models 1, 701 and 702, and a limit with a reversion timer in 704, or in 123 with 121. */
export class PvInverter implements ModbusUnit {
  readonly registers: RegisterMap;
  private readonly limit: LimitModel;
  /** What 100 % is, as the registers state it. */
  private readonly fullScaleKw: number;
  private revertsAtMs = Infinity;

  constructor(
    der: DerConfig,
    private readonly powerKw: () => number,
    private readonly nowMs: () => number = Date.now,
    { model = 704 }: { model?: 704 | 123 } = {},
  ) {
    const identity = { manufacturer: 'Sunkeel', model: 'Simulated PV', serial: der.id };
    const limit = (this.limit = LIMIT_MODELS[model]);
    const controls = model === 123 ? [BASIC_SETTINGS, limit.model] : [limit.model];
    const registers = new RegisterMap(identity, [AC_MEASUREMENT, CAPACITY, ...controls]);
    const ratedW = 1000 * der.pvKw;
    registers.set(AC_MEASUREMENT, ACType, WIRING.threePhase);
    registers.setScale(AC_MEASUREMENT, W, scaleFor(W, ratedW));
    registers.setScale(CAPACITY, WMaxRtg, scaleFor(WMaxRtg, ratedW));
    registers.set(CAPACITY, WMaxRtg, ratedW);
    if (model === 123) {
      registers.setScale(BASIC_SETTINGS, WMax, scaleFor(WMax, ratedW));
      registers.set(BASIC_SETTINGS, WMax, ratedW);
    }
    registers.setScale(limit.model, limit.points.percent, HUNDREDTHS);
    for (const point of Object.values(limit.model.points)) {
      registers.set(limit.model, point, point.scale === undefined ? 0 : FULL);
    }
    this.registers = registers;
    this.fullScaleKw = registers.get(CAPACITY, WMaxRtg)! / 1000;
  }

  /** The limit in force at that time, or null. Times may not go back. */
  limitKw(timeMs: number): number | null {
    const { enable, percent } = this.limit.points;
    this.runTimer(timeMs);
    return this.control(enable) === 1 ? (this.control(percent) * this.fullScaleKw) / FULL : null;
  }

  read(address: number, count: number): Uint16Array {
    const nowMs = this.nowMs();
    this.runTimer(nowMs);
    this.registers.set(AC_MEASUREMENT, W, 1000 * this.powerKw());
    if (this.limit.model === AC_LIMIT) {
      const leftMs = this.revertsAtMs === Infinity ? 0 : this.revertsAtMs - nowMs;
      this.registers.set(AC_LIMIT, AC_LIMIT.points.WMaxLimPctRvrtRem, Math.ceil(leftMs / 1000));
    }
    return this.registers.read(address, count);
  }

  /** Only the limit's settings can be written. A refused request changes nothing. */
  write(address: number, values: number[]): void {
    const { model, points } = this.limit;
    const addressOf = (point: Point): number => this.registers.addressOf(model, point);
    const written = (point?: Point): number | undefined =>
      point && values[addressOf(point) - address];
    const first = Math.min(...Object.values(points).map(addressOf));
    const end = Math.max(...Object.values(points).map((each) => addressOf(each) + sizeOf(each)));
    if (address < first || address + values.length > end) {
      throw new RegisterRefusal(MODBUS_EXCEPTION.illegalAddress);
    }
    const over = (most: number, ...some: (Point | undefined)[]): boolean =>
      some.some((point) => (written(point) ?? 0) > most);
    if (
      over(1, points.enable, points.revertEnable) ||
      over(FULL * 10 ** -HUNDREDTHS, points.percent, points.revertPercent)
    ) {
      throw new RegisterRefusal(MODBUS_EXCEPTION.illegalValue);
    }
    const nowMs = this.nowMs();
    this.runTimer(nowMs);
    this.registers.write(address, values);
    const restarts = [points.enable, points.percent, points.timerSeconds];
    if (restarts.every((point) => written(point) === undefined)) return;
    const seconds = this.control(points.timerSeconds);
    const running = seconds > 0 && this.control(points.enable) === 1;
    this.revertsAtMs = running ? nowMs + 1000 * seconds : Infinity;
  }

  /** At its end, model 704 takes its reversion values, and model 123 drops the limit. */
  private runTimer(timeMs: number): void {
    if (timeMs < this.revertsAtMs) return;
    const { model, points } = this.limit;
    this.revertsAtMs = Infinity;
    this.registers.set(model, points.percent, this.control(points.revertPercent ?? points.percent));
    this.registers.set(model, points.enable, this.control(points.revertEnable));
  }

  private control(point: Point | undefined): number {
    return (point && this.registers.get(this.limit.model, point)) ?? 0;
  }
}
