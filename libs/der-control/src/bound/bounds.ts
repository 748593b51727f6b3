import { clamp, type KeptRules, nearestMinuteLimitKw } from '@sunkeel/contracts';
import type { Rule } from '@sunkeel/rules';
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
    if (!before) return;
    this.guard.takeOver(before.guard);
    this.reserve.takeOver(before.reserve);
    this.follow(before.following, 0);
  }

  /** The output that keeps every export rule with no load. Null where there is none. */
  get safeOutputKw(): number | null {
    const { ratingKw, efficiency } = this.settings;
    return ExportCap.of(this.allRules, ratingKw)?.outputKw(0, efficiency) ?? null;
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

  /** The next outputs that all the rules allow. `pvChangeKw` is how far PV moves meanwhile. */
  byRules(loadKw: number, pvChangeKw: number): Band {
    const band = this.byExport(loadKw);
    this.guard.narrow(band, pvChangeKw, this.reserve.neededKwPerMinute);
    return band;
  }

  /**
   * The top of the band this many cycles after the latest plan, for a limit on the PV. A battery
   * that keeps the output at `plannedKw` has the last word over ramp rules and the reserve.
   */
  ceilingAhead(
    cycles: number,
    loadKw: number,
    plannedKw: number | null,
    withReserve: boolean,
  ): Band {
    const ceiling = this.ceiling.open();
    this.exportCap?.narrow(ceiling, loadKw, this.settings.efficiency);
    const exportKw = ceiling.highKw;
    this.guard.narrowCeiling(ceiling, cycles, plannedKw !== null);
    if (withReserve) ceiling.narrow(-Infinity, this.reserve.highKw, this.reserve);
    ceiling.highKw = clamp(plannedKw ?? -Infinity, ceiling.highKw, exportKw);
    return ceiling;
  }
}
