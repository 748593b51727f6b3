import type { BatteryResponse } from '@sunkeel/contracts';
import type { ControlInput, Readings } from '../cycle.js';
import { BatteryEstimate } from './battery-estimate.js';
import { ChargeEstimate } from './charge-estimate.js';
import { HeldBack } from './held-back.js';
import { LoadEstimate } from './load-estimate.js';
import { PvEstimate } from './pv-estimate.js';
import type { ReadingSettings } from './settings.js';

/** With PV readings further apart than this, a battery makes the output rougher than PV alone. */
export const SLOWEST_REFRESH_SECONDS = 3;

export interface EstimateSettings extends ReadingSettings {
  pvKw: number;
  batteryKw: number;
  batteryKwh: number;
  efficiency: number;
  response: BatteryResponse;
  delayCycles: number;
}

/** A reading that the device gives, and that cannot be used. */
export interface BadReading {
  reading: keyof Readings;
  why: 'frozen' | 'slow';
}

/** The first step of a cycle: it turns readings into the state of the plant. */
export class PlantEstimate {
  readonly pv: PvEstimate;
  readonly battery: BatteryEstimate;
  readonly charge: ChargeEstimate;
  readonly load: LoadEstimate;
  readonly heldBack: HeldBack;
  /** The PV power when this cycle's set-point acts, and how far that lies from the last cycle's. */
  forecastKw = 0;
  forecastChangeKw = 0;
  /** The output that the last set-point to act has made. */
  outputKw = 0;

  /** It goes on from what an estimate with other settings knew, so that nothing jumps. */
  constructor(
    readonly settings: EstimateSettings,
    before?: PlantEstimate,
  ) {
    const { pvKw, batteryKw, response, delayCycles } = settings;
    this.pv = new PvEstimate(pvKw, settings);
    this.battery = new BatteryEstimate(batteryKw, response, delayCycles, settings);
    this.charge = new ChargeEstimate(settings);
    this.load = new LoadEstimate(pvKw, settings);
    this.heldBack = new HeldBack(pvKw, settings.cycleSeconds);
    if (!before) return;
    this.charge.takeOver(before.charge);
    this.pv.takeOver(before.pv);
    this.battery.model.settle(before.battery.model.plannedKw);
    this.forecastKw = before.forecastKw;
    this.load.takeOver(before.load);
  }

  /** A change of the output smaller than this may be noise. */
  get noiseBandKw(): number {
    const pvKw = this.pv.noiseBandKw;
    const batteryKw = this.battery.model.noise.bandKw;
    return Math.sqrt(pvKw * pvKw + batteryKw * batteryKw);
  }

  /** How often the PV reading is refreshed, as configured or as noticed. */
  get refreshSeconds(): number {
    return this.pv.sensor.periodCycles * this.settings.cycleSeconds;
  }

  get tooSlow(): boolean {
    return this.settings.batteryKw > 0 && this.refreshSeconds > SLOWEST_REFRESH_SECONDS;
  }

  get badReadings(): BadReading[] {
    const frozen = {
      pvKw: this.pv.frozen,
      batteryKw: this.battery.frozen,
      soc: this.charge.frozen,
      exportKw: this.load.frozen,
    };
    const bad = (Object.keys(frozen) as (keyof Readings)[])
      .filter((reading) => frozen[reading])
      .map((reading): BadReading => ({ reading, why: 'frozen' }));
    return this.tooSlow ? [...bad, { reading: 'pvKw', why: 'slow' }] : bad;
  }

  /** `pvCeilingKw` is what our limit lets the PV give. `driven` says whether the battery holds a set-point of ours. */
  read(input: ControlInput, pvCeilingKw: number, driven: boolean): void {
    const { pv, battery, settings } = this;
    const previousPvKw = pv.kw;
    pv.read(input.pvKw, pvCeilingKw);
    pv.mayStandAt(input.pvCeilingKw);
    if (settings.batteryKw > 0) {
      battery.read(input.batteryKw, driven);
      this.charge.read(input.soc, battery.kw, settings.batteryKwh);
    }
    // With no delay, the battery's reading shows the set-point that went with the last cycle's PV.
    this.outputKw = ((settings.delayCycles === 0 ? previousPvKw : pv.kw) ?? 0) + battery.kw;
  }

  /** Call it after `read`. PV that is unknown is guessed to give what it last did, within its limit. */
  readLoad(exportKw: number | null | undefined, pvCeilingKw: number): void {
    const { pv, battery, settings } = this;
    const pvKw = pv.kw ?? Math.min(this.forecastKw, pvCeilingKw);
    this.load.read(exportKw, settings.efficiency * (pvKw + battery.kw), pv.kw === null);
  }

  /** Call it after `read`, with the most that our own limit and anyone else's will let the PV give. */
  forecast(ourCeilingKw: number, theirCeilingKw: number): void {
    const { pv, settings } = this;
    const forecastKw = Math.min(
      pv.aheadKw(settings.delayCycles, ourCeilingKw),
      Math.max(theirCeilingKw, pv.kw ?? 0),
    );
    this.forecastChangeKw = pv.afresh ? 0 : forecastKw - this.forecastKw;
    this.forecastKw = forecastKw;
  }
}
