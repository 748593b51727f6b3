export { runStudy, type Study } from './closed-loop.js';
export { isCoarse } from './coarse-data.js';
export { decisionsCsv, eventsCsv, traceCsv } from './csv.js';
export { DailyStudy } from './days.js';
export { replay } from './open-loop.js';
export { Pipeline } from './pipeline.js';
export { JITTER_SHARE, type RecordedRow, RecordedZone } from './recorded-zone.js';
export { SECTION_PLOTS_SCRIPT } from './report/browser-script.js';
export type { ReportPlot } from './report/browser/plot.js';
export * from './report/conclusion.js';
export {
  decidingDaysTable,
  type FigureTable,
  type Outcome,
  policyTable,
  zoneTable,
} from './report/figure-table.js';
export { escaped, plotPage, type Uplot } from './report/html.js';
export { comparisonReport, type ReportSources, studyReport } from './report/page.js';
export { type Scenario, STUDY_POLICIES, type StudyPolicy, type StudyZone } from './scenario.js';
export { curtailedPercentWith, smallestBatteryKwh } from './sizing.js';
export { summarise, type Summary } from './summary.js';
