import {
  type BatteryWork,
  type PeriodReport,
  type ReportFigures,
  type ReportView,
  type RuleRecord,
} from '@sunkeel/contracts';
import { type Columns, csvHeading, csvRows, fields } from '../exports/columns.js';

type Row = ReportFigures &
  Pick<PeriodReport, 'from' | 'to'> & { feeder: string; date: string | null; zone: string | null };

function workColumns(prefix: string, workOf: (row: Row) => BatteryWork | null): Columns<Row> {
  const columns: Columns<BatteryWork> = {
    ...fields<BatteryWork>('judgedSeconds'),
    compliance: ({ withBattery }) => withBattery?.compliance,
    violation_seconds: ({ withBattery }) => withBattery?.violationSeconds,
    largest_ramp_kw: ({ withBattery }) => withBattery?.largestRampKw,
    compliance_without_battery: ({ withoutBattery }) => withoutBattery?.compliance,
    violation_seconds_without_battery: ({ withoutBattery }) => withoutBattery?.violationSeconds,
    largest_ramp_kw_without_battery: ({ withoutBattery }) => withoutBattery?.largestRampKw,
    ...fields<BatteryWork>('throughputKwh', 'chargedKwh', 'dischargedKwh', 'lossKwh', 'cycles'),
    ...fields<BatteryWork>('peakBatteryKw', 'minSoc', 'maxSoc'),
  };
  return Object.fromEntries(
    Object.entries(columns).map(([name, cell]) => [
      prefix + name,
      (row: Row) => {
        const work = workOf(row);
        return work && cell(work);
      },
    ]),
  );
}

const COLUMNS: Columns<Row> = {
  ...fields<Row>('feeder', 'date', 'zone', 'from', 'to', 'limitKw'),
  ...workColumns('', (row) => row),
  ...fields<Row>(
    'unjudgedSeconds',
    'disputedSeconds',
    'violations',
    'pvKwh',
    'events',
    'solarEvents',
  ),
  automatic_seconds: ({ modeSeconds }) => modeSeconds.automatic,
  manual_seconds: ({ modeSeconds }) => modeSeconds.manual,
  shadow_seconds: ({ modeSeconds }) => modeSeconds.shadow,
  stop_seconds: ({ modeSeconds }) => modeSeconds.stop,
  ...workColumns('simulated_', ({ shadow }) => shadow),
  ...fields<Row>('estimatedCurtailedKwh'),
  simulated_estimated_curtailed_kwh: ({ shadow }) => shadow?.estimatedCurtailedKwh,
};

type RuleRow = RuleRecord & { of: Row; simulated: boolean };

const RULE_COLUMNS: Columns<RuleRow> = {
  feeder: ({ of }) => of.feeder,
  date: ({ of }) => of.date,
  zone: ({ of }) => of.zone,
  from: ({ of }) => of.from,
  to: ({ of }) => of.to,
  rule: ({ id }) => id,
  kind: ({ rule }) => rule?.kind,
  simulated: ({ simulated }) => String(simulated),
  ...fields<RuleRow>('judgedSeconds', 'violationSeconds', 'compliance', 'complianceWithoutBattery'),
  ...fields<RuleRow>('worstKw', 'limitKw', 'daylightSeconds', 'daylightCompliance'),
  pass_percent: ({ rule }) => rule?.passPercent,
  meets_pass_percent: ({ meetsPassPercent }) => meetsPassPercent?.toString(),
  text: ({ rule }) => rule?.text,
};

/** A row for each day and zone. A row with no zone has totals, and one with no date the whole period. */
function rowsOf(report: ReportView): Row[] {
  return [...report.days, { ...report, date: null }].flatMap(({ date, from, to, zones, totals }) =>
    [...zones, { ...totals, zone: null }].map((figures) => ({
      ...figures,
      feeder: report.feeder,
      date,
      from,
      to,
    })),
  );
}

export function reportCsv(report: ReportView): string {
  return csvHeading(COLUMNS) + csvRows(COLUMNS, rowsOf(report));
}

/** A row for each day, zone and rule. A row with no zone is of a rule on the feeder's sum. */
export function rulesCsv(report: ReportView): string {
  const rows = rowsOf(report).flatMap((of) => [
    ...of.rules.map((record) => ({ ...record, of, simulated: false })),
    ...(of.shadow?.rules ?? []).map((record) => ({ ...record, of, simulated: true })),
  ]);
  return csvHeading(RULE_COLUMNS) + csvRows(RULE_COLUMNS, rows);
}
