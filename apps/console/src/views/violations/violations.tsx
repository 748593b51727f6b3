import type { ReactNode } from 'react';
import type { ViolationView } from '@sunkeel/contracts';
import { Badge, Heading, Link } from '../../parts/basics.js';
import { anyOr, Choice, Export, FeederAndZoneFilters, TimeField } from '../../parts/fields.js';
import { formatDuration, formatNumber } from '../../parts/format.js';
import { type Column, History } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { useAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { VIOLATION_CAUSES, violationAddress } from './violation-words.js';

const ARROWS = { up: '↑', down: '↓' };

const COLUMNS: Column<ViolationView>[] = [
  {
    title: 'Start',
    cell: (violation) => (
      <Link to={violationAddress(violation)} className="row-link">
        <Time at={violation.start} />
      </Link>
    ),
  },
  { title: 'Feeder', cell: ({ feeder }) => feeder },
  { title: 'Zone', cell: ({ zone }) => <b>{zone ?? 'All together'}</b> },
  { title: 'Rule', cell: ({ rule, text }) => <span title={`It ${text}`}>{rule}</span> },
  {
    title: 'Likely cause',
    cell: ({ cause }) => (
      <Badge tone={cause === 'shadow' ? 'plain' : 'bad'}>{VIOLATION_CAUSES[cause]}</Badge>
    ),
  },
  {
    title: 'Over the limit for',
    kind: 'number',
    cell: ({ seconds, end }) => `${formatDuration(seconds)}${end === null ? ' so far' : ''}`,
  },
  {
    title: 'Worst',
    kind: 'number',
    cell: ({ worstRampKw, direction, kind }) =>
      `${formatNumber(worstRampKw, 1, 'kW')} ${kind === 'export' ? 'export' : ARROWS[direction]}`,
  },
  { title: 'Limit', kind: 'number', cell: ({ limitKw }) => formatNumber(limitKw, 1, 'kW') },
];

export function Violations(): ReactNode {
  const { feeder, zone, rule, cause, from, to } = useAddress().query;
  const rules = useSite().feeders.flatMap((each) => [
    ...each.rules,
    ...each.zones.flatMap(({ der }) => der?.rules ?? []),
  ]);
  const ruleIds = new Set([...rules.map(({ id }) => id), ...(rule ? [rule] : [])]);
  const filter = { feeder, zone, rule, cause, from, to };
  const filtered = Object.values(filter).some(Boolean);
  return (
    <>
      <Heading title="Violations">
        <span className="muted">Each time that the output or the export broke a rule</span>
        <div className="tools">
          <Export file="violations.csv" filter={filter} />
        </div>
      </Heading>
      <section className="card" aria-label="Violations">
        <div className="filters">
          <FeederAndZoneFilters />
          <Choice label="Rule" name="rule" options={anyOr([...ruleIds])} />
          <Choice
            label="Cause"
            name="cause"
            options={[['', 'Any'], ...Object.entries(VIOLATION_CAUSES)]}
          />
          <div className="period-ends">
            <TimeField label="From" name="from" />
            <TimeField label="To" name="to" />
          </div>
          {filtered && <Link to="/violations">Clear</Link>}
        </div>
        <History<ViolationView>
          path="/violations"
          filter={filter}
          reloadOn="violation"
          columns={COLUMNS}
          empty={filtered ? 'No violation matches these filters.' : 'No violation is on record.'}
        />
      </section>
    </>
  );
}
