import { type RuleRecord, ruleView } from '@sunkeel/contracts';
import { isMet, type Rule } from '@sunkeel/rules';
import { Adding, type Figures, rounded, shareKept } from './adding-up.js';
import type { Verdict } from './rule-meter.js';

export const RULE_FIGURES = {
  judgedSeconds: 'sum',
  violationSeconds: 'sum',
  daylightSeconds: 'sum',
  daylightViolationSeconds: 'sum',
  pvJudgedSeconds: 'sum',
  pvViolationSeconds: 'sum',
  /** For an export rule, this is the largest export. */
  largestRiseKw: 'max',
  largestFallKw: 'max',
} as const;

/** The figures of one rule at one zone, or on a feeder's sum, over some time. */
export type RuleTally = Figures<keyof typeof RULE_FIGURES>;

const adding = new Adding(RULE_FIGURES);

export function emptyRuleTally(): RuleTally {
  return adding.empty();
}

/** Adds a sample that was judged. `bare` is the verdict without the battery. */
export function tallyRule(
  tally: RuleTally,
  { amountKw, doubtKw, broken }: Verdict,
  bare: Verdict | null,
  daylight: boolean,
  seconds: number,
): void {
  adding.add(tally, 'judgedSeconds', seconds);
  if (broken) adding.add(tally, 'violationSeconds', seconds);
  if (daylight) adding.add(tally, 'daylightSeconds', seconds);
  if (daylight && broken) adding.add(tally, 'daylightViolationSeconds', seconds);
  if (bare) adding.add(tally, 'pvJudgedSeconds', seconds);
  if (bare?.broken) adding.add(tally, 'pvViolationSeconds', seconds);
  if (doubtKw === Infinity) return;
  adding.add(tally, amountKw < 0 ? 'largestFallKw' : 'largestRiseKw', Math.abs(amountKw));
}

/** A record for each of a subject's present rules, and for each earlier one that has figures. */
export function ruleRecords(
  rules: readonly Rule[],
  parts: readonly { rules?: ReadonlyMap<string, RuleTally> }[],
): RuleRecord[] {
  const earlier = new Set(parts.flatMap((part) => [...(part.rules?.keys() ?? [])]));
  return [...new Set([...rules.map(({ id }) => id), ...[...earlier].sort()])].map((id) =>
    ruleRecord(
      id,
      rules.find((rule) => rule.id === id),
      adding.combined(parts.flatMap((part) => part.rules?.get(id) ?? [])),
    ),
  );
}

function ruleRecord(id: string, rule: Rule | undefined, tally: RuleTally): RuleRecord {
  const view = rule ? ruleView(rule) : null;
  const { largestRiseKw: riseKw, largestFallKw: fallKw } = tally;
  const [upKw, downKw] = view ? [view.upKw ?? Infinity, view.downKw ?? Infinity] : [1, 1];
  const fell = fallKw !== null && (riseKw === null || fallKw / downKw > riseKw / upKw);
  const seconds = {
    judgedSeconds: rounded(tally.judgedSeconds ?? 0),
    violationSeconds: rounded(tally.violationSeconds ?? 0),
    daylightSeconds: rounded(tally.daylightSeconds ?? 0),
    daylightViolationSeconds: rounded(tally.daylightViolationSeconds ?? 0),
  };
  return {
    id,
    rule: view,
    judgedSeconds: seconds.judgedSeconds,
    violationSeconds: seconds.violationSeconds,
    compliance: shareKept(tally.judgedSeconds, tally.violationSeconds),
    complianceWithoutBattery: shareKept(tally.pvJudgedSeconds, tally.pvViolationSeconds),
    worstKw: rounded(fell ? fallKw : riseKw),
    limitKw: view && (fell ? (view.downKw ?? view.upKw) : (view.upKw ?? view.downKw)),
    daylightSeconds: seconds.daylightSeconds,
    daylightCompliance: shareKept(tally.daylightSeconds, tally.daylightViolationSeconds),
    meetsPassPercent: rule ? isMet(rule, seconds) : null,
  };
}
