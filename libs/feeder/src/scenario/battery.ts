import { drainKw } from '@sunkeel/plant';
import { interpolate } from '../interpolate.js';
import type { Fleet } from '../twin/twin.js';
import { type Disturbance, isActive, type VoltVarCurve } from './schema.js';

/** The time constant of a Volt/VAR response: 90 % in about 5 s. */
const VOLT_VAR_SECONDS = 2;

export interface BatteryRating {
  id: string;
  bus: string;
  kw: number;
  kwh: number;
  minSoc: number;
  maxSoc: number;
  /** Of the inverter. */
  efficiency: number;
  /** Of charging, and again of discharging. */
  storageEfficiency: number;
  voltVar?: VoltVarCurve;
}

type BatteryDisturbance = Extract<
  Disturbance,
  { kind: 'battery-rate' | 'battery-ignores' | 'volt-var' }
>;

/** A battery that follows its command, unless the scenario has it do otherwise. */
export class ScriptedBattery {
  /** The command when the scenario gives none. Power is positive when it is given to the feeder. */
  setpointKw = 0;
  commandedKw = 0;
  kw = 0;
  kvar = 0;
  soc: number;
  private obeyedKw: number | undefined;
  private wantedKw = 0;
  private curve: VoltVarCurve | undefined;
  private readonly script: BatteryDisturbance[];

  constructor(
    readonly rating: BatteryRating,
    disturbances: readonly Disturbance[],
    private readonly fleet: Fleet,
    private readonly voltagePu: () => number,
  ) {
    this.soc = (rating.minSoc + rating.maxSoc) / 2;
    this.script = disturbances
      .filter(
        (each) =>
          each.kind === 'battery-rate' ||
          each.kind === 'battery-ignores' ||
          each.kind === 'volt-var',
      )
      .filter(({ batteries }) => batteries?.includes(rating.id) ?? true)
      .sort((a, b) => a.atSeconds - b.atSeconds);
  }

  /** The power that it would give for `stepSeconds` from the time `seconds`, at this set-point. */
  powerAt(seconds: number, stepSeconds: number, setpointKw = this.setpointKw): number {
    const { rating } = this;
    let ownKw: number | undefined;
    let ignoresCommand = false;
    this.commandedKw = setpointKw;
    this.curve = rating.voltVar;
    for (const each of this.script) {
      if (!isActive(each, seconds)) continue;
      if (each.kind === 'volt-var') this.curve = each.curve;
      else if (each.kind === 'battery-ignores') ignoresCommand = true;
      else if (!each.commanded) ownKw = (rating.kw * each.ratePercent) / 100;
      else this.commandedKw = (rating.kw * each.ratePercent) / 100;
    }
    this.wantedKw = ownKw ?? (ignoresCommand ? (this.obeyedKw ?? setpointKw) : this.commandedKw);
    const fullKw = (rating.kwh * 3600) / stepSeconds;
    const mostKw = Math.min(rating.kw, Math.max(this.soc - rating.minSoc, 0) * fullKw);
    const leastKw = -Math.min(rating.kw, Math.max(rating.maxSoc - this.soc, 0) * fullKw);
    return Math.min(Math.max(this.wantedKw, leastKw), mostKw) + 0; // never −0
  }

  step(seconds: number, stepSeconds: number): void {
    this.kw = this.powerAt(seconds, stepSeconds);
    this.obeyedKw = this.wantedKw;
    if (this.kw !== 0)
      this.soc -=
        (drainKw(this.kw, this.rating.storageEfficiency) * stepSeconds) / 3600 / this.rating.kwh;
    this.respond(1 - Math.exp(-stepSeconds / VOLT_VAR_SECONDS));
  }

  /** Moves the reactive power this share of the way to its curve. */
  respond(share: number): void {
    const { rating, curve } = this;
    const aim = curve ? (rating.kw * interpolate(curve, this.voltagePu())) / 100 : 0;
    this.kvar += share * (aim - this.kvar);
    this.fleet.give(rating.efficiency * this.kw, this.kvar);
  }
}
