import { type Rule, RuleJudge } from '@sunkeel/rules';
import type { ZoneSeries } from './zone-plant.js';

/** Judges one zone, or the sum of several, by a list of rules. The output is PV plus battery. */
export class SeriesJudge {
  readonly judges: RuleJudge[];
  /** For each rule, whether the last second violated it. Null where that is unknown. */
  readonly verdicts: (boolean | null)[];

  constructor(
    rules: readonly Rule[],
    readonly zones: readonly ZoneSeries[],
  ) {
    const ratingKw = zones.reduce((sum, { zone }) => sum + zone.der.pvKw, 0);
    this.judges = rules.map((rule) => new RuleJudge(rule, ratingKw));
    this.verdicts = rules.map(() => null);
  }

  /** Judges second `k`, and tells whether it violates any rule. Ask for the seconds in order. */
  next(k: number): boolean {
    const { judges, verdicts } = this;
    let outputKw = 0;
    for (const { pvKw, batteryKw } of this.zones) outputKw += pvKw[k] + batteryKw[k];
    let violates = false;
    for (let n = 0; n < judges.length; n++) {
      verdicts[n] = judges[n].next(outputKw);
      if (verdicts[n]) violates = true;
    }
    return violates;
  }
}
