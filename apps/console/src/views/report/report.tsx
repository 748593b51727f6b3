import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { PeriodReport, ReportFigures, ReportView } from '@sunkeel/contracts';
import { Card, Empty, Heading, Link, Loaded, Stat } from '../../parts/basics.js';
import { anyOr, Choice, Export, FeederChoice } from '../../parts/fields.js';
import {
  formatCount,
  formatDuration,
  formatNumber,
  formatPercent,
  UNKNOWN,
} from '../../parts/format.js';
import { complianceLabel, isMinuteRule } from '../../parts/rules.js';
import { type Column, Table } from '../../parts/table.js';
import { get } from '../../server/client.js';
import { useFeeder } from '../../server/site.js';
import { useAddress, withQuery } from '../../state/address.js';
import { PeriodPicker, PeriodText, queryOf, type Span, usePeriod } from '../../time/period.js';
import { useCalendar } from '../../time/time.js';
import {
  chargeRange,
  formatKwh,
  measuredColumns,
  type ReportRow,
  shadowColumns,
} from './report-columns.js';
import { RuleSheet } from './rule-sheet.js';

const SPANS: Span[] = ['today', 'yesterday', '7d', 'month', 'last-month'];
const REFRESH_MS = 15_000;

export function Report(): ReactNode {
  const feeder = useFeeder();
  const period = usePeriod('7d');
  const { zone: timeZone } = useCalendar();
  const path = `feeders/${feeder.id}/report`;
  const query = useQuery({
    queryKey: ['report', path, period.key, timeZone],
    queryFn: () => get<ReportView>(`/${path}`, { ...queryOf(period.bounds()), timeZone }),
    refetchInterval: period.refreshMs && REFRESH_MS,
  });
  const { from, to } = query.data ?? queryOf(period.bounds());
  return (
    <>
      <Heading title="Report">
        <FeederChoice />
        <div className="tools">
          <PeriodPicker period={period} spans={SPANS} />
          <button onClick={() => print()}>Print</button>
          <Export file={`${path}.csv`} filter={{ from, to, timeZone }} />
        </div>
      </Heading>
      <Loaded query={query}>{(report) => <Sheets report={report} />}</Loaded>
    </>
  );
}

function Sheets({ report }: { report: ReportView }): ReactNode {
  const { feeder, zones, totals, days } = report;
  const { zones: configured } = useFeeder();
  const { zone: chosen } = useAddress().query;
  const period = <PeriodText fromMs={Date.parse(report.from)} toMs={Date.parse(report.to)} />;
  if (days.length === 0) {
    return (
      <Empty>
        <span>Nothing is on record from {period}.</span>
      </Empty>
    );
  }
  const rowOf = (key: string, name: ReactNode, part: PeriodReport, zone?: string): ReportRow => ({
    key,
    name,
    figures: part.zones.find((each) => each.zone === zone) ?? part.totals,
    violationsAddress: withQuery('/violations', { feeder, zone, from: part.from, to: part.to }),
  });
  const byZone = [
    ...zones.map(({ zone, der }) =>
      rowOf(
        zone,
        <>
          <b>{zone}</b> <span className="muted">{der ?? 'no DER'}</span>
        </>,
        report,
        zone,
      ),
    ),
    rowOf('', <b>Feeder</b>, report),
  ];
  const byDay = days.map((day) =>
    rowOf(
      day.date,
      <Link to={withQuery('/', { feeder, from: day.from, to: day.to })}>{day.date}</Link>,
      day,
      chosen,
    ),
  );
  const inShadow = (rows: ReportRow[]): ReportRow[] => rows.filter(({ figures }) => figures.shadow);
  const rules = [totals, ...zones].flatMap((figures) => figures.rules);
  const shown = {
    ramp: rules.every(isMinuteRule),
    curtailed: totals.estimatedCurtailedKwh !== null || configured.some(({ der }) => der?.curtails),
  };
  const limit =
    report.limitAt === 'feeder'
      ? 'The totals are by the rules on the sum of the zones.'
      : 'Each DER has its own rules.';
  return (
    <div className="stack report">
      <p className="muted">
        Feeder {feeder}, {period}. {limit}
      </p>
      <Headline figures={totals} label={complianceLabel(rules)} curtailed={shown.curtailed} />
      {totals.disputedSeconds > 0 && (
        <p className="notice">
          For {formatDuration(totals.disputedSeconds)} the PMUs saw a ramp far over the limit that
          telemetry did not. That is either load with little reactive power, or an inverter that
          misreports.
        </p>
      )}
      {totals.shadow && (
        <Card
          title={
            shown.curtailed ? 'What control would have done' : 'What the batteries would have done'
          }
          note="Simulated for the time in shadow, from the measured PV and the windows that were decided"
        >
          <Sheet first="Zone" columns={shadowColumns(shown)} rows={inShadow(byZone)} />
          {!shown.ramp && <RuleSheet report={report} simulated />}
          {days.length > 1 && (
            <Sheet
              first={`Day${chosen ? ` in ${chosen}` : ''}`}
              columns={shadowColumns(shown)}
              rows={inShadow(byDay)}
            />
          )}
        </Card>
      )}
      <Card
        title="By rule"
        tools={
          <Export
            file={`feeders/${feeder}/report-rules.csv`}
            filter={{ from: report.from, to: report.to, timeZone: report.timeZone }}
            label="Export rules"
          />
        }
      >
        <RuleSheet report={report} />
      </Card>
      <Card title="By zone">
        <Sheet first="Zone" columns={measuredColumns(shown)} rows={byZone} />
      </Card>
      <Card
        title="By day"
        note={`${chosen ? `Zone ${chosen}` : 'The whole feeder'}, by the days of ${report.timeZone}`}
        tools={
          <Choice
            label="Zone"
            name="zone"
            options={[['', 'All'], ...anyOr(zones.map(({ zone }) => zone)).slice(1)]}
          />
        }
      >
        <Sheet first="Day" columns={measuredColumns(shown)} rows={byDay} />
      </Card>
    </div>
  );
}

interface HeadlineProps {
  figures: ReportFigures;
  label: string;
  curtailed: boolean;
}

function Headline({ figures, label, curtailed }: HeadlineProps): ReactNode {
  const { withBattery, withoutBattery, violations, throughputKwh, lossKwh, pvKwh } = figures;
  const lossShare =
    pvKwh && lossKwh !== null ? formatNumber((100 * lossKwh) / pvKwh, 2, '%') : null;
  return (
    <dl className="card facts" aria-label="Totals">
      <Stat label={label} note={`${formatPercent(withoutBattery?.compliance, 1)} without battery`}>
        {formatPercent(withBattery?.compliance, 2)}
      </Stat>
      <Stat label="Over the limit" note={formatCount(violations, 'violation')}>
        {withBattery && figures.judgedSeconds > 0
          ? formatDuration(withBattery.violationSeconds)
          : UNKNOWN}
      </Stat>
      <Stat label="Not judged" note={`${formatDuration(figures.judgedSeconds)} judged`}>
        {formatDuration(figures.unjudgedSeconds)}
      </Stat>
      <Stat label="Energy moved" note={`${formatNumber(figures.cycles, 2)} cycles`}>
        {formatKwh(throughputKwh)}
      </Stat>
      {curtailed && (
        <Stat label="Energy curtailed" note="estimated">
          {formatKwh(figures.estimatedCurtailedKwh)}
        </Stat>
      )}
      <Stat label="Energy lost" note={lossShare && `${lossShare} of ${formatKwh(pvKwh)} solar`}>
        {formatKwh(lossKwh)}
      </Stat>
      <Stat label="Charge" note={`peak power ${formatNumber(figures.peakBatteryKw, 0, 'kW')}`}>
        {chargeRange(figures)}
      </Stat>
      <Stat label="Events" note={formatCount(figures.solarEvents, 'solar ramp')}>
        {formatNumber(figures.events)}
      </Stat>
    </dl>
  );
}

interface SheetProps {
  first: string;
  columns: Column<ReportRow>[];
  rows: ReportRow[];
}

/** Not paged, so that it prints whole. */
function Sheet({ first, columns, rows }: SheetProps): ReactNode {
  return (
    <Table
      columns={[{ title: first, cell: ({ name }) => name }, ...columns]}
      rows={rows}
      keyOf={({ key }) => key}
      empty="None."
    />
  );
}
