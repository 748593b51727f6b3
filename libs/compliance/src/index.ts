export * from './feeder-judge.js';
export * from './figures.js';
export * from './order-history.js';
export * from './plotted-samples.js';
export { combined, type Tally, TALLY_FIGURES } from './tally.js';
export { deservesAlarm, type Violation, violationText } from './violations.js';
