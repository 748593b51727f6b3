import {
  common,
  long,
  model,
  type Plant,
  readMap,
  refuse,
  sunspecMap,
  type Table,
  word,
} from './registers.js';

/** Each has been reported of a FranklinWH aGate. */
export interface Battery704Traits {
  refusesNegative?: boolean;
  /** `idle` counts down and changes nothing. `inverted` applies the set-point only afterwards. */
  timer?: 'idle' | 'inverted';
  ratings?: Table;
  saysLocal?: boolean;
  /** Model 701 shows the grid connection, and only 714 the battery. */
  acIsGrid?: boolean;
  reversed?: boolean;
}

/** A 5 kW battery with model 704, whose timer restarts only when it is written. */
export class Battery704 {
  /** By offset, from WSetEna to WSetRvrtTms. */
  readonly controls: number[] = Object.assign(
    [],
    Object.fromEntries(range(22, 32).map((n) => [n, 0])),
  );
  refusesValues = false;
  refusesAllButTimer = false;
  private endsAtMs = Infinity;

  constructor(
    private readonly plant: Plant,
    private readonly traits: Battery704Traits = {},
  ) {}

  get batteryKw(): number {
    const { controls, traits } = this;
    const over = this.plant.nowMs >= this.endsAtMs;
    if (over && !traits.timer) {
      [controls[22], controls[24], controls[25]] = [controls[30], controls[26], controls[27]];
      this.endsAtMs = Infinity;
    }
    if (controls[22] !== 1) return this.plant.ownKw;
    if (traits.timer === 'inverted' && !over) return 0;
    return ((traits.reversed ? -1 : 1) * ((controls[24] << 16) | controls[25])) / 1000 + 0;
  }

  read(address: number, count: number): number[] {
    const { plant, traits } = this;
    const watts = word(1000 * this.batteryKw);
    const leftMs = this.endsAtMs < Infinity ? Math.max(0, this.endsAtMs - plant.nowMs) : 0;
    const map = sunspecMap(
      common('Acme', 'Home battery', 'B-1'),
      model(704, 65, { ...this.controls, 33: long(Math.ceil(leftMs / 1000)), 55: 0 }),
      model(701, 153, { 10: traits.acIsGrid ? 2 : watts, 116: 0 }),
      model(702, 50, { 2: 5000, 10: 5000, 11: 5000, 45: 0, ...traits.ratings }),
      model(713, 7, { 2: 13_600, 4: word(1000 * plant.soc), 7: 0, 8: word(-1) }),
      model(714, 18, { 6: watts, 17: 0 }),
      model(715, 7, { 2: traits.saysLocal ? 1 : 0 }),
    );
    return readMap(map, address, count);
  }

  write(address: number, values: number[]): void {
    const offset = address - 40_069;
    void this.batteryKw;
    if (offset < 22 || offset + values.length > 33) refuse(2);
    const negative = this.traits.refusesNegative && values[0] >= 0x8000;
    if (offset === 24 && (negative || this.refusesValues)) refuse(3);
    if (offset !== 31 && this.refusesAllButTimer) refuse(3);
    this.controls.splice(offset, values.length, ...values);
    if (offset === 31) this.endsAtMs = values[1] ? this.plant.nowMs + 1000 * values[1] : Infinity;
  }
}

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}
