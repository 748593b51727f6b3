import { clamp, type KeptRules, nearestMinuteLimitKw } from '@sunkeel/contracts';
import { perMinute, type Rule } from '@sunkeel/rules';
import { Band } from './band.js';
import { ChargeReserve, type ReserveSettings } from './charge-reserve.js';
import { ExportCap } from './export-cap.js';
import { RampGuard } from './ramp-guard.js';
import type { GuardSettings } from './rule-guard.js';

export interface BoundSettings extends GuardSettings, ReserveSettings {
  /** The share of the output that reaches the connection point. */
  efficiency: number;
  /** Scales the margins. 1 unless given. */
  caution?: number;
}

/**
 * The second step of a cycle: the outputs that the rules leave. Export rules come first, then the
 * ramp rules, then the charge reserve. A DER and a feeder's sum both have one of these.
 */
export class Bounds {
  readonly guard: RampGuard;
  readonly reserve: ChargeReserve;
  /** How far the battery's own power moves in a cycle, when it is brought to rest. */
  readonly runDownKw: number;
  /** How far the output may fall in a cycle of a long ramp. */
  readonly fallKw: number;
  /** The output that keeps every export rule with no load. Null where there is none. */
  readonly safeOutputKw: number | null;
  private readonly allRules: Rule[];
  private exportCap: ExportCap | null;
  private following = false;
  private readonly band = new Band();
  private readonly ceiling = new Band();

  /** It goes on with the history of `before`. */
  constructor(
    private readonly rules: KeptRules,
    private readonly settings: BoundSettings,
    before?: Bounds,
  ) {
    const { ratingKw, cycleSeconds, caution } = settings;
    this.allRules = [...rules.always, ...rules.withoutTarget];
    this.guard = new RampGuard(this.allRules, settings, caution);
    this.reserve = new ChargeReserve(this.allRules, settings);
    this.exportCap = ExportCap.of(this.allRules, ratingKw);
    this.runDownKw = (nearestMinuteLimitKw(this.allRules, ratingKw) * cycleSeconds) / 60;
    this.fallKw = (perMinute(this.allRules, ratingKw).downKw * cycleSeconds) / 60;
    this.safeOutputKw =
      this.exportCap && Math.max(this.exportCap.outputKw(0, settings.efficiency), 0);
    if (!before) return;
    this.guard.takeOver(before.guard);
    this.reserve.takeOver(before.reserve);
    this.follow(before.following, 0);
  }

  /** Says whether a target holds. The rules that stand in for one count from where it left the output. */
  follow(following: boolean, batteryKw: number): void {
    if (following === this.following) return;
    const rules = following ? this.rules.always : this.allRules;
    this.following = following;
    this.guard.keep(rules);
    if (!following) this.guard.startRules(this.rules.withoutTarget, batteryKw);
    this.exportCap = ExportCap.of(rules, this.settings.ratingKw);
  }

  /** The outputs that the export rules allow. The band is valid until the next call. */
  byExport(loadKw: number): Band {
    const band = this.band.open();
    this.exportCap?.narrow(band, loadKw, this.settings.efficiency);
    return band;
  }

  /** The next outputs that all the rules allow. */
  byRules(loadKw: number, pvChangeKw: number, pvShare: number, batteryErrorKw = 0): Band {
    const band = this.byExport(loadKw);
    const { neededKwPerMinute } = this.reserve;
    const outlook = {
      pvChangeKw,
      pvShare: clamp(pvShare, 0, 1),
      neededKwPerMinute,
      batteryErrorKw,
    };
    const { guard, exportCap, settings } = this;
    guard.keepToMeasured(band, outlook);
    exportCap?.narrowByMargin(
      band,
      loadKw,
      settings.efficiency,
      guard.margin.forWeatherKw(outlook),
    );
    guard.keepToPlans(band, outlook);
    return band;
  }

  /**
   * The top of the band this many cycles after the latest plan, for a limit on the PV.
   * `batteryPlanKw` is the output that a battery is to make, and null where none does.
   */
  ceilingAhead(
    cycles: number,
    loadKw: number,
    batteryPlanKw: number | null,
    withReserve: boolean,
  ): Band {
    const { reserve } = this;
    const ceiling = this.ceiling.open();
    this.exportCap?.narrow(ceiling, loadKw, this.settings.efficiency);
    this.guard.narrowCeiling(ceiling, cycles, batteryPlanKw);
    // The output comes down to the reserve's bound no faster than the ramp rules allow.
    if (withReserve)
      ceiling.narrow(-Infinity, Math.max(reserve.highKw, batteryPlanKw ?? 0), reserve);
    return ceiling;
  }
}
