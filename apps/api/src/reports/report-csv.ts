import {
  type BatteryWork,
  type PeriodReport,
  type ReportFigures,
  type ReportView,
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
};

/** A row for each day and zone. A row with no zone has totals, and one with no date the whole period. */
export function reportCsv(report: ReportView): string {
  const rows = [...report.days, { ...report, date: null }].flatMap(
    ({ date, from, to, zones, totals }) =>
      [...zones, { ...totals, zone: null }].map((figures) => ({
        ...figures,
        feeder: report.feeder,
        date,
        from,
        to,
      })),
  );
  return csvHeading(COLUMNS) + csvRows(COLUMNS, rows);
}
