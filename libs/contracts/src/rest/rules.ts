import { z } from 'zod';
import { describeRule, kindOf, type Rule } from '@sunkeel/rules';

const allowedSchema = z.number().nullable();

export const ruleViewSchema = z.object({
  id: z.string(),
  kind: z.string(),
  text: z.string().describe('The rule in words'),
  judges: z.enum(['output', 'export']),
  upKw: allowedSchema.describe(
    'The largest rise, or export with its tolerance, that the rule allows. Null where rises are free',
  ),
  downKw: allowedSchema.describe('The largest fall. Null where falls are free'),
  passPercent: z.number().describe('The share of daylight in which the rule must hold'),
});
export type RuleView = z.infer<typeof ruleViewSchema>;

export function ruleView(rule: Rule): RuleView {
  const kind = kindOf(rule);
  const { upKw, downKw } = kind.allowance(rule);
  return {
    id: rule.id,
    kind: rule.kind,
    text: describeRule(rule),
    judges: kind.judges,
    upKw: upKw < Infinity ? upKw : null,
    downKw: downKw < Infinity ? downKw : null,
    passPercent: rule.passPercent ?? 100,
  };
}

export const ruleRecordSchema = z.object({
  id: z.string(),
  rule: ruleViewSchema.nullable().describe('As the site file now has it. Null once it is gone'),
  judgedSeconds: z.number(),
  violationSeconds: z.number().describe('Over the limit, after any grace'),
  compliance: z.number().nullable().describe('The share of the judged time in which it held'),
  complianceWithoutBattery: z.number().nullable(),
  worstKw: z
    .number()
    .nullable()
    .describe('The size of the move, or the export, that used most of what the rule allows'),
  limitKw: z.number().nullable().describe('What the rule now allows in the direction of `worstKw`'),
  daylightSeconds: z.number().describe('The part of the judged time that is known to be daylight'),
  daylightCompliance: z.number().nullable().describe('The share of that in which it held'),
  meetsPassPercent: z
    .boolean()
    .nullable()
    .describe(
      'A rule that gives no `passPercent` must hold at night too. Null where nothing that counts was judged',
    ),
});
/** How well one rule was kept. */
export type RuleRecord = z.infer<typeof ruleRecordSchema>;
