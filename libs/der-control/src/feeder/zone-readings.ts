import { type DerConfig, isPlausibleKw, type TelemetryMessage } from '@sunkeel/contracts';
import { ChargeEstimate } from '../estimate/charge-estimate.js';
import { PvEstimate } from '../estimate/pv-estimate.js';
import type { ReadingSettings } from '../estimate/settings.js';

/** Of the battery's rating: a larger jump of the output is doubted once, unless PV jumped too. */
const OUTPUT_JUMP = 0.2;

export type GatewayReport = Pick<
  TelemetryMessage,
  'state' | 'pvKw' | 'batteryKw' | 'soc' | 'target' | 'rule' | 'pvLimitKw'
>;

/** What the dispatcher makes of one gateway's telemetry, which may be late, lost, wild or frozen. */
export class ZoneReadings {
  readonly pv: PvEstimate;
  batteryKw = 0;
  /** Null when it is unknown. */
  soc: number | null = null;
  private readonly charge: ChargeEstimate;
  private last: GatewayReport | null = null;
  private outputKw: number | null = null;
  private batteryLostSeconds = 0;
  private doubting = false;

  /** `der` is absent where the site file knows of no battery. */
  constructor(
    ratingKw: number,
    private readonly der: DerConfig | undefined,
    private readonly settings: ReadingSettings,
  ) {
    this.pv = new PvEstimate(Math.max(ratingKw, 1), settings);
    this.charge = new ChargeEstimate(settings);
  }

  /** Call it once a second, with the same object again if nothing new has come. False if it says too little. */
  read(report: GatewayReport | null): boolean {
    const { pv, der } = this;
    const said = report === this.last ? null : report;
    this.last = report;
    pv.read(said?.pvKw ?? null);
    pv.mayStandAt(report?.pvLimitKw);
    const known = report !== null && pv.kw !== null && this.readBattery(report, said, pv.kw);
    this.outputKw = known ? pv.kw! + this.batteryKw : null;
    if (der?.batteryKw) this.charge.read(said?.soc, this.batteryKw, der.batteryKwh);
    this.soc = this.charge.known ? this.charge.readSoc : null;
    return known;
  }

  private readBattery(report: GatewayReport, said: GatewayReport | null, pvKw: number): boolean {
    const { outputKw, settings } = this;
    const ratingKw = this.der?.batteryKw ?? 0;
    // A stopped battery is at 0 kW by the time that a target acts, whatever it measures now.
    if (ratingKw === 0 || report.state === 'stopped') {
      this.batteryKw = 0;
      return true;
    }
    const readKw = said?.batteryKw ?? NaN;
    const jumpKw = Math.min(
      Math.abs(readKw - this.batteryKw),
      Math.abs(pvKw + readKw - (outputKw ?? pvKw + readKw)),
    );
    this.doubting = !settings.exact && !this.doubting && jumpKw > OUTPUT_JUMP * ratingKw;
    if (isPlausibleKw(readKw, ratingKw) && !this.doubting) {
      this.batteryKw = readKw;
      this.batteryLostSeconds = 0;
      return true;
    }
    if (outputKw === null || ++this.batteryLostSeconds > settings.bridgeSeconds) return false;
    // A battery that follows a target holds the output, and any other its own power.
    if (report.target === 'following' && this.batteryKw !== 0) this.batteryKw = outputKw - pvKw;
    return true;
  }
}
