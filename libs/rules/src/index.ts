export { conflictsOf, type Means } from './conflicts.js';
export { isDaylight, isMet, meetsPassPercent, RuleJudge } from './judge.js';
export type { RuleKind, RuleMemory, UpAndDown } from './kind.js';
export {
  describeRule,
  exportLimitKw,
  isExportRule,
  kindOf,
  perMinute,
  type Rule,
  scaled,
} from './rule.js';
export { SlidingMaximum } from './sliding-maximum.js';
export { LONGEST_SPAN_SECONDS } from './span.js';
export { inKw, knownRule, type WrittenRule, writtenRuleSchema } from './written.js';
