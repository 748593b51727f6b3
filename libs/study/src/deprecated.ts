import { minuteRule, rampLimitKw } from '@sunkeel/contracts';
import { SeriesJudge } from './series-judge.js';
import type { ZoneSeries } from './zone-plant.js';

/** @deprecated Use `RuleJudge`, which knows every kind of rule. */
export function violates(series: ZoneSeries, k: number): boolean {
  return sumViolates([series], k, rampLimitKw(series.zone.der));
}

/** @deprecated Use `RuleJudge`, which knows every kind of rule. */
export function sumViolates(series: readonly ZoneSeries[], k: number, limitKw: number): boolean {
  const rule = minuteRule(limitKw);
  const judge = new SeriesJudge([rule], series);
  const spanSeconds = 'spanSeconds' in rule ? rule.spanSeconds : k;
  for (let earlier = Math.max(k - spanSeconds, 0); earlier < k; earlier++) judge.next(earlier);
  return judge.next(k);
}
