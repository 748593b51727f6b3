import { z } from 'zod';
import type { RuleKind, UpAndDown } from './kind.js';
import { change } from './kinds/change.js';
import { exportCap } from './kinds/export.js';
import { range } from './kinds/range.js';
import { slope } from './kinds/slope.js';

/** A new kind is a file in `kinds/` and its name in this list. */
export const KINDS = [change, range, slope, exportCap] as const;

/** The keys that a rule of any kind may have, beside its id. */
export const leniencyKeys = {
  graceSeconds: z
    .int()
    .min(0)
    .max(600)
    .optional()
    .describe('For how many seconds in a row the rule may be broken. 0 unless given'),
  passPercent: z
    .number()
    .positive()
    .max(100)
    .optional()
    .describe('The share of daylight seconds in which the rule must hold. 100 unless given'),
};

/** A rule with its powers in kW. */
export type Rule = { id: string } & z.infer<(typeof KINDS)[number]['keys']> &
  z.infer<z.ZodObject<typeof leniencyKeys>>;

const BY_NAME = new Map(
  KINDS.map((kind): [string, RuleKind] => [kind.keys.shape.kind.value, kind]),
);

export function kindOf({ kind }: Pick<Rule, 'kind'>): RuleKind {
  return BY_NAME.get(kind)!;
}

export function isExportRule(rule: Pick<Rule, 'kind'>): boolean {
  return kindOf(rule).judges === 'export';
}

/** The lowest cap on export, without its tolerance. Null when there is none. */
export function exportLimitKw(rules: readonly Rule[]): number | null {
  const limitsKw = rules
    .filter(isExportRule)
    .map((rule) => kindOf(rule).aimKw?.(rule) ?? kindOf(rule).allowance(rule).upKw);
  return limitsKw.length > 0 ? Math.min(...limitsKw) : null;
}

/** How far all these rules let the output move in each minute of a long ramp. */
export function perMinute(rules: readonly Rule[], ratingKw: number): UpAndDown {
  const each = rules.map((rule) => kindOf(rule).perMinute(rule, ratingKw));
  return {
    upKw: Math.min(...each.map(({ upKw }) => upKw)),
    downKw: Math.min(...each.map(({ downKw }) => downKw)),
  };
}

/** The same rule for a part of a plant: each of its powers times the share. */
export function scaled(rule: Rule, share: number): Rule {
  const entries = Object.entries(rule).map(([key, value]) => [
    key,
    key.endsWith('Kw') && typeof value === 'number' ? value * share : value,
  ]);
  return Object.fromEntries(entries) as Rule;
}

/** The rule in full sentences. */
export function describeRule(rule: Rule): string {
  const { graceSeconds, passPercent } = rule;
  return [
    `${kindOf(rule).describe(rule)}.`,
    graceSeconds && `It may be broken for ${graceSeconds} s in a row.`,
    passPercent && `It must hold in ${passPercent} % of daylight.`,
  ]
    .filter(Boolean)
    .join(' ');
}
