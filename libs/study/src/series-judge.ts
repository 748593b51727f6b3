import { isDaylight, type Rule, RuleJudge } from '@sunkeel/rules';
import { availableOf, type ZoneSeries } from './zone-plant.js';

/** Judges one zone, or the sum of several, by a list of rules. The output is PV plus battery. */
export class SeriesJudge {
  readonly judges: RuleJudge[];
  /** For each rule, whether the last second violated it. Null where that is unknown. */
  readonly verdicts: (boolean | null)[];
  /** Whether the last second was in daylight. */
  inDaylight = false;
  private readonly ratingKw: number;

  constructor(
    rules: readonly Rule[],
    readonly zones: readonly ZoneSeries[],
  ) {
    this.ratingKw = zones.reduce((sum, { zone }) => sum + zone.der.pvKw, 0);
    this.judges = rules.map((rule) => new RuleJudge(rule, this.ratingKw));
    this.verdicts = rules.map(() => null);
  }

  /** Judges second `k`, and tells whether it violates any rule. Ask for the seconds in order. */
  next(k: number): boolean {
    const { judges, verdicts } = this;
    let outputKw = 0;
    let exportKw = 0;
    let availableKw = 0;
    for (const series of this.zones) {
      outputKw += series.pvKw[k] + series.batteryKw[k];
      exportKw += series.exportKw?.[k] ?? NaN;
      availableKw += availableOf(series)[k];
    }
    this.inDaylight = isDaylight(availableKw, this.ratingKw);
    let violates = false;
    for (let n = 0; n < judges.length; n++) {
      verdicts[n] = judges[n].next(outputKw, exportKw);
      if (verdicts[n]) violates = true;
    }
    return violates;
  }
}
