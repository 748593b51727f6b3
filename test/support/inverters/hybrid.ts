import {
  common,
  dcModules,
  float,
  model,
  type Plant,
  readMap,
  refuse,
  signed,
  sunspecMap,
  word,
} from './registers.js';

export interface HybridTraits {
  name?: string;
  floats?: boolean;
  /** The modules' names: PV strings, then the battery's. */
  strings?: string[];
  batteryModules?: [charge: string, discharge: string] | [both: string] | [];
  model802?: boolean;
  model123?: boolean;
  /** AC power for each kW of DC. */
  efficiency?: number;
  /** It refuses a write of two registers. */
  oneAtATime?: boolean;
  timer?: 'restarts at any request' | 'restarts at its own write' | 'missing' | 'ignores writes';
}

const FULL_KW = 10;

/** A 10 kW hybrid with models 124 and 160, after Fronius. */
export class Hybrid {
  /** Model 124's writable points, by offset: mode, the two limits, the timer, grid charging. */
  readonly controls: Record<number, number> = { 5: 0, 12: 10_000, 13: 10_000, 15: 0, 17: 0 };
  /** Model 123's points from the percent, in hundredths, to the enable. */
  readonly limit = [10_000, 0, 0, 0, 0];
  refusesWrites = false;
  /** From what it is told to what it does. */
  follow = (toldKw: number) => toldKw;
  private timerFromMs = 0;

  constructor(
    private readonly plant: Plant,
    private readonly traits: HybridTraits = {},
  ) {}

  get toldKw(): number {
    const { controls, plant } = this;
    if (controls[15] > 0 && plant.nowMs - this.timerFromMs >= 1000 * controls[15]) controls[5] = 0;
    const limit = (offset: number, bit: number) =>
      controls[5] & bit ? (FULL_KW * signed(controls[offset])) / 10_000 : FULL_KW;
    const powerKw = Math.min(limit(12, 2), Math.max(-limit(13, 1), plant.ownKw));
    return (controls[17] === 1 ? powerKw : Math.max(powerKw, -plant.pvKw)) + 0;
  }

  get batteryKw(): number {
    return this.follow(this.toldKw);
  }

  read(address: number, count: number): number[] {
    return readMap(this.request(), address, count);
  }

  write(address: number, values: number[]): void {
    const { timer, oneAtATime } = this.traits;
    // Model 124 comes last, before the two registers that end the map.
    const offset = address - (40_000 + this.request().length - 28);
    // Model 123, which is as long, comes just before it.
    if (this.traits.model123 && offset < 0) {
      return void this.limit.splice(offset + 26 - 5, values.length, ...values);
    }
    if (this.refusesWrites || (oneAtATime && values.length > 1)) refuse(3);
    const next = { ...this.controls };
    for (const [n, value] of values.entries()) {
      if (!(offset + n in next)) refuse(2);
      next[offset + n] = value;
    }
    if (signed(next[12]) < -signed(next[13]) || next[5] > 3) refuse(3);
    if (timer === 'missing' || timer === 'ignores writes') next[15] = 0;
    Object.assign(this.controls, next);
    if (offset === 15) this.timerFromMs = this.plant.nowMs;
  }

  private request(): number[] {
    const { plant, traits } = this;
    const { strings = ['MPPT 1', 'MPPT 2'], batteryModules = ['StCha 3', 'StDisCha 4'] } = traits;
    const { timer = 'restarts at any request', efficiency = 1 } = traits;
    const watts = 1000 * this.batteryKw;
    if (timer === 'restarts at any request') this.timerFromMs = plant.nowMs;
    const acWatts = efficiency * (1000 * plant.pvKw + watts);
    const sizes =
      batteryModules.length === 1 ? [Math.abs(watts)] : [Math.max(0, -watts), Math.max(0, watts)];
    return sunspecMap(
      common('Fronius', traits.name ?? 'Symo GEN24 10.0', '34000001'),
      traits.floats
        ? model(113, 60, { 22: float(acWatts) })
        : model(103, 50, { 14: word(acWatts), 15: 0 }),
      model(120, 26, { 3: 1000, 4: 1, 19: 11_000, 20: 0 }),
      dcModules([
        ...strings.map((name) => [name, plant.pvKw ? (1000 * plant.pvKw) / strings.length : null]),
        ...batteryModules.map((name, n) => [name, sizes[n]]),
      ] as [string, number | null][]),
      traits.model802 ? model(802, 62, { 47: word(watts), 63: 0 }) : [],
      traits.model123 ? model(123, 24, { 5: this.limit, 23: word(-2) }) : [],
      model(124, 24, {
        2: 1000 * FULL_KW,
        18: 0,
        7: 1000,
        21: word(-2),
        25: word(-2),
        8: word(10_000 * plant.soc),
        22: word(-2),
        11: watts > 0 ? 3 : watts < 0 ? 4 : 6,
        ...this.controls,
        ...(timer === 'missing' && { 15: 0xffff }),
      }),
    );
  }
}
