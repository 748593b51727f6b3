export * from './feeder-judge.js';
export * from './figures.js';
export * from './order-history.js';
export * from './plotted-samples.js';
export { RULE_FIGURES, ruleRecords, type RuleTally } from './rule-tally.js';
export { judgedRulesOf, pastSecondsAt, ruledZonesOf } from './subjects.js';
export { combined, type Tally, TALLY_FIGURES } from './tally.js';
export { deservesAlarm, excessOf, violationText } from './violation-alarm.js';
export type { Violation } from './violations.js';
