import type { Rule } from '@sunkeel/rules';
import type { Band, Constraint } from './band.js';

/** Of the PV rating: how far the export stays below what breaks the rule, at least. */
const LEAST_MARGIN = 0.005;

/** Keeps the export within the strictest export rule. Its tolerance is left for misses. */
export class ExportCap implements Constraint {
  readonly limitedBy = 'export';

  private constructor(
    readonly rule: string,
    private readonly aimKw: number,
  ) {}

  /** Null where there is no export rule. */
  static of(rules: readonly Rule[], ratingKw: number): ExportCap | null {
    const caps = rules.flatMap((rule) => {
      if (rule.kind !== 'export') return [];
      const { id, limitKw, toleranceKw = 0 } = rule;
      return new ExportCap(id, Math.min(limitKw, limitKw + toleranceKw - LEAST_MARGIN * ratingKw));
    });
    return caps.sort((a, b) => a.aimKw - b.aimKw)[0] ?? null;
  }

  /** The highest output beside this load. `efficiency` is the share of it that reaches the meter. */
  outputKw(loadKw: number, efficiency = 1): number {
    return Math.max(this.aimKw + loadKw, 0) / efficiency;
  }

  narrow(band: Band, loadKw: number, efficiency = 1): void {
    band.narrow(-Infinity, this.outputKw(loadKw, efficiency), this);
  }
}
