import type { ReactNode } from 'react';
import type { ReportFigures, ReportView, RuleRecord } from '@sunkeel/contracts';
import { Link } from '../../parts/basics.js';
import { formatDuration, formatNumber, formatPercent, UNKNOWN } from '../../parts/format.js';
import { PassBadge } from '../../parts/rules.js';
import { type Column, Table } from '../../parts/table.js';
import { withQuery } from '../../state/address.js';

type Row = RuleRecord & { zone: string | null; violationsAddress: string | null };

function column(title: string, cell: (row: Row) => ReactNode): Column<Row> {
  return { title, kind: 'number', cell };
}

const COLUMNS: Column<Row>[] = [
  { title: 'Zone', cell: ({ zone }) => <b>{zone ?? 'All together'}</b> },
  {
    title: 'Rule',
    kind: 'prose',
    cell: ({ id, rule }) => (
      <>
        <b>{id}</b>{' '}
        <span className="muted">{rule?.text ?? 'It is no longer in the site file.'}</span>
      </>
    ),
  },
  column('Within limit', ({ compliance }) => <b>{formatPercent(compliance, 2)}</b>),
  column('Judged', ({ judgedSeconds }) => formatDuration(judgedSeconds)),
  column('Over', ({ judgedSeconds, violationSeconds, violationsAddress }) => {
    if (judgedSeconds === 0) return UNKNOWN;
    const text = formatDuration(violationSeconds);
    return violationSeconds > 0 && violationsAddress ? (
      <Link to={violationsAddress}>{text}</Link>
    ) : (
      text
    );
  }),
  column('Worst', ({ worstKw }) => formatNumber(worstKw, 1, 'kW')),
  column('Limit', ({ limitKw }) => formatNumber(limitKw, 1, 'kW')),
  column('In daylight', ({ daylightCompliance }) => formatPercent(daylightCompliance, 2)),
  column('Needs', ({ rule }) => (rule ? `${rule.passPercent}\u00a0%` : UNKNOWN)),
  { title: 'Result', cell: (row) => <PassBadge {...row} /> },
];

/** Each rule of each zone and of the sum, as it was kept or as shadow simulates it. */
export function RuleSheet({
  report,
  simulated,
}: {
  report: ReportView;
  simulated?: boolean;
}): ReactNode {
  const { feeder, from, to } = report;
  const rowsOf = (zone: string | null, figures: ReportFigures): Row[] =>
    ((simulated ? figures.shadow : figures)?.rules ?? []).map((record) => ({
      ...record,
      zone,
      violationsAddress: simulated
        ? null
        : withQuery('/violations', { feeder, zone, rule: record.id, from, to }),
    }));
  const rows = [
    ...rowsOf(null, report.totals),
    ...report.zones.flatMap((each) => rowsOf(each.zone, each)),
  ];
  return (
    <Table
      columns={COLUMNS}
      rows={rows}
      keyOf={({ zone, id }) => `${zone} ${id}`}
      empty="No zone has a rule."
    />
  );
}
