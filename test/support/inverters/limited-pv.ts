import {
  common,
  float,
  long,
  model,
  type Plant,
  readMap,
  refuse,
  sunspecMap,
  word,
} from './registers.js';

export interface LimitedPvTraits {
  model?: 704 | 123;
  /** Each maker behaves as its owners report. */
  maker?: 'SMA' | 'Fronius' | 'KOSTAL' | 'FIMER';
  ratedKw?: number;
  /** The scale factor of the percent. */
  scale?: number;
  oneAtATime?: boolean;
  /** It keeps only whole percents, rounded to the nearest. */
  rounds?: boolean;
  /** It shows what was written, and gives full power. */
  disobeys?: boolean;
}

const OFFSETS = {
  704: { enable: 14, percent: 15, timer: 19, first: 14, last: 19 },
  123: { enable: 9, percent: 5, timer: 7, first: 5, last: 9 },
};

/** A PV inverter with a limit. Its timer restarts only when the enable is written. */
export class LimitedPv {
  /** The limit's registers, by offset. */
  controls: Record<number, number> = {};
  readonly writes: { offset: number; values: number[] }[] = [];
  /** It answers as a data logger does for an inverter that is off. */
  down = false;
  /** It answers writes, and holds them back here. */
  heldBack: (() => void)[] | null = null;
  private inForce: number | null = null;
  private endsAtMs = Infinity;
  private readonly at;
  private readonly steps;

  constructor(
    private readonly plant: Plant,
    private readonly traits: LimitedPvTraits = {},
  ) {
    this.at = OFFSETS[traits.model ?? 704];
    this.steps = 10 ** -(traits.scale ?? -2);
    this.reboot();
  }

  /** The limit in force, in percent. */
  get percent(): number | null {
    const { controls, at } = this;
    if (this.plant.nowMs >= this.endsAtMs) {
      this.endsAtMs = Infinity;
      controls[at.enable] = controls[17] ?? 0;
      controls[at.percent] = controls[16] ?? controls[at.percent];
      this.take();
    }
    return this.inForce;
  }

  reboot(): void {
    const { at, traits } = this;
    this.controls = {};
    for (let offset = at.first; offset <= at.last; offset++) this.controls[offset] = 0;
    this.controls[at.percent] = 100 * this.steps;
    if (traits.maker === 'SMA' || traits.maker === 'KOSTAL') this.controls[at.enable] = 1;
    if (traits.maker === 'FIMER') this.controls[at.timer] = 60;
    this.endsAtMs = Infinity;
    this.take();
  }

  /** As a grid operator's box would. Null lifts the limit. */
  setByOthers(percent: number | null): void {
    const { at } = this;
    void this.percent;
    this.store(at.percent, [(percent ?? 100) * this.steps]);
    this.store(at.timer, [0]);
    this.store(at.enable, [percent === null && this.traits.maker !== 'KOSTAL' ? 0 : 1]);
  }

  read(address: number, count: number): number[] {
    if (this.down) refuse(11);
    const { maker = 'Acme', ratedKw = 10, scale = -2, disobeys } = this.traits;
    const limitKw = disobeys ? Infinity : ((this.percent ?? 100) * ratedKw) / 100;
    const leftMs = this.endsAtMs < Infinity ? this.endsAtMs - this.plant.nowMs : 0;
    const shown = {
      ...this.controls,
      ...(maker === 'SMA' && { 5: 0, 6: 0xffff, 7: 0xffff, 8: 0xffff }),
      ...(maker === 'FIMER' && { 9: 0 }),
    };
    const map = sunspecMap(
      common(maker, 'PV', 'PV-7'),
      this.traits.model === 123
        ? model(123, 24, { ...shown, 23: word(scale) })
        : model(704, 65, { ...shown, 20: long(Math.ceil(leftMs / 1000)), 54: word(scale) }),
      model(103, 50, { 14: word(100 * Math.min(this.plant.pvKw, limitKw)), 15: 1 }),
      this.traits.model === 123
        ? model(121, 30, { 2: 100 * ratedKw, 22: 1 })
        : model(702, 50, { 2: 100 * ratedKw, 45: 1 }),
    );
    return readMap(map, address, count);
  }

  write(address: number, values: number[], code?: number): void {
    const { maker, oneAtATime } = this.traits;
    const offset = address - 40_069;
    if (this.down) refuse(11);
    if (offset < this.at.first || offset + values.length > this.at.last + 1) refuse(2);
    if (maker === 'KOSTAL' && code !== 6) refuse(2);
    if (maker === 'SMA' && code !== 16) refuse(1);
    // The timer of model 704 is one point of two registers.
    if (oneAtATime && values.length > (offset === 18 ? 2 : 1)) refuse(3);
    void this.percent;
    this.writes.push({ offset, values });
    if (this.heldBack) this.heldBack.push(() => this.store(offset, values));
    else this.store(offset, values);
  }

  private store(offset: number, values: number[]): void {
    const { controls, at, steps, traits } = this;
    for (const [n, value] of values.entries()) controls[offset + n] = value;
    if (traits.rounds) controls[at.percent] = steps * Math.round(controls[at.percent] / steps);
    const enabled = offset <= at.enable && at.enable < offset + values.length;
    if (enabled) {
      const seconds = controls[at.enable] * controls[at.timer];
      this.endsAtMs = seconds > 0 ? this.plant.nowMs + 1000 * seconds : Infinity;
    }
    if (enabled || traits.maker !== 'Fronius') this.take();
  }

  private take(): void {
    const percent = this.controls[this.at.percent] / this.steps;
    this.inForce = this.controls[this.at.enable] === 1 && percent < 100 ? percent : null;
  }
}

/** A meter's model, with the watts as the meter gives them. */
export function meterModel(id: number, watts: number): number[] {
  if (id > 210) return model(id, 124, { 28: float(watts) });
  const scale = Math.abs(watts) > 30_000 ? 2 : 0;
  return model(id, 105, { 18: word(watts / 10 ** scale), 22: scale });
}
