import type { ReactNode } from 'react';
import type { BatteryWork, Mode, ReportFigures } from '@sunkeel/contracts';
import { Link } from '../../parts/basics.js';
import { formatDuration, formatNumber, formatPercent, UNKNOWN } from '../../parts/format.js';
import type { Column } from '../../parts/table.js';

export interface ReportRow {
  key: string;
  name: ReactNode;
  figures: ReportFigures;
  violationsAddress: string;
}

const MODES: Record<Mode, string> = {
  automatic: 'automatic',
  manual: 'manual',
  shadow: 'shadow',
  stop: 'stopped',
};

export function formatKwh(kwh: number | null): string {
  return formatNumber(kwh, kwh !== null && kwh < 100 ? 1 : 0, 'kWh');
}

/** The columns that a feeder has use for. */
export interface Shown {
  /** The largest change in a minute, for a feeder whose rules all are limits per minute. */
  ramp: boolean;
  curtailed: boolean;
}

export function chargeRange({ minSoc, maxSoc }: BatteryWork): string {
  return minSoc === null
    ? UNKNOWN
    : `${formatNumber(100 * minSoc)}–${formatNumber(100 * maxSoc!, 0, '%')}`;
}

export function modesText({ modeSeconds }: ReportFigures): string {
  const times = Object.entries(MODES).flatMap(([mode, word]) => {
    const seconds = modeSeconds[mode as Mode];
    return seconds > 0 ? `${formatDuration(seconds)}\u00a0${word}` : [];
  });
  return times.join(', ') || UNKNOWN;
}

function column(title: string, cell: (figures: ReportFigures) => ReactNode): Column<ReportRow> {
  return { title, kind: 'number', cell: ({ figures }) => cell(figures) };
}

function limitColumns(
  workOf: (figures: ReportFigures) => BatteryWork,
  { ramp }: Shown,
): Column<ReportRow>[] {
  return [
    column('Within limit', (figures) => (
      <b>{formatPercent(workOf(figures).withBattery?.compliance, 2)}</b>
    )),
    column('Without battery', (figures) =>
      formatPercent(workOf(figures).withoutBattery?.compliance, 1),
    ),
    ...(ramp
      ? [
          column('Worst ramp', (figures) =>
            formatNumber(workOf(figures).withBattery?.largestRampKw, 1, 'kW'),
          ),
        ]
      : []),
  ];
}

function costColumns(
  workOf: (figures: ReportFigures) => BatteryWork,
  { curtailed }: Shown,
): Column<ReportRow>[] {
  return [
    column('Moved', (figures) => formatKwh(workOf(figures).throughputKwh)),
    ...(curtailed
      ? [
          column('Curtailed (estimated)', (figures) =>
            formatKwh(workOf(figures).estimatedCurtailedKwh),
          ),
        ]
      : []),
    column('Lost', (figures) => formatKwh(workOf(figures).lossKwh)),
    column('Cycles', (figures) => formatNumber(workOf(figures).cycles, 2)),
    column('Charge', (figures) => chargeRange(workOf(figures))),
  ];
}

export const measuredColumns = (shown: Shown): Column<ReportRow>[] => [
  ...limitColumns((figures) => figures, shown),
  {
    title: 'Violations',
    kind: 'number',
    cell: ({ figures: { violations, withBattery }, violationsAddress }) => {
      if (violations > 0) return <Link to={violationsAddress}>{formatNumber(violations)}</Link>;
      return withBattery ? 0 : UNKNOWN;
    },
  },
  column('Not judged', ({ withBattery, unjudgedSeconds }) =>
    withBattery ? formatDuration(unjudgedSeconds) : UNKNOWN,
  ),
  ...costColumns((figures) => figures, shown),
  column('Events', ({ events }) => formatNumber(events)),
  { title: 'Modes', kind: 'prose', cell: ({ figures }) => modesText(figures) },
];

/** For rows that have time in shadow. */
export const shadowColumns = (shown: Shown): Column<ReportRow>[] => [
  ...limitColumns(({ shadow }) => shadow!, shown),
  ...costColumns(({ shadow }) => shadow!, shown),
  column('Peak power', ({ shadow }) => formatNumber(shadow!.peakBatteryKw, 0, 'kW')),
  column('In shadow', ({ modeSeconds }) => formatDuration(modeSeconds.shadow)),
];
