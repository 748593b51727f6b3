import { exportLimitKw, isExportRule, kindOf, type Rule } from '@sunkeel/rules';
import type { Band, Constraint } from './band.js';

/** Of the PV rating: how far the export stays below what breaks the rule, at least. */
const LEAST_EXPORT_MARGIN = 0.005;
/** A rule with a grace forgives a single miss, and gets this share of the margin for the weather. */
const GRACE_SHARE = 0.5;

/** Keeps the export within the strictest export rule. Its tolerance is left for misses. */
export class ExportCap implements Constraint {
  readonly limitedBy = 'export';

  private constructor(
    readonly rule: string,
    private readonly aimKw: number,
    private readonly marginShare: number,
  ) {}

  /** Null where there is no export rule. */
  static of(rules: readonly Rule[], ratingKw: number): ExportCap | null {
    const caps = rules.flatMap((rule) => {
      if (!isExportRule(rule)) return [];
      const brokenKw = kindOf(rule).allowance(rule).upKw;
      const aimKw = Math.min(exportLimitKw([rule])!, brokenKw - LEAST_EXPORT_MARGIN * ratingKw);
      return new ExportCap(rule.id, aimKw, rule.graceSeconds ? GRACE_SHARE : 1);
    });
    return caps.sort((a, b) => a.aimKw - b.aimKw)[0] ?? null;
  }

  /** The highest output beside this load. `efficiency` is the share of it that reaches the meter. */
  outputKw(loadKw: number, efficiency: number): number {
    return (this.aimKw + loadKw) / efficiency;
  }

  narrow(band: Band, loadKw: number, efficiency: number): void {
    band.narrow(-Infinity, this.outputKw(loadKw, efficiency), this);
  }

  /** Keeps a battery's plan further below the cap, as far as the band's other bounds leave room. */
  narrowByMargin(band: Band, loadKw: number, efficiency: number, marginKw: number): void {
    band.narrow(-Infinity, this.outputKw(loadKw, efficiency) - this.marginShare * marginKw, this);
  }
}
