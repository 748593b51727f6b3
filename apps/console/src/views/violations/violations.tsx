import type { ReactNode } from 'react';
import type { ViolationView } from '@sunkeel/contracts';
import { Badge, Heading, Link } from '../../parts/basics.js';
import { Choice, Export, FeederAndZoneFilters, TimeField } from '../../parts/fields.js';
import { formatDuration, formatNumber } from '../../parts/format.js';
import { type Column, History } from '../../parts/table.js';
import { useAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { VIOLATION_CAUSES, violationAddress } from './violation-words.js';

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
    title: 'Worst ramp',
    kind: 'number',
    cell: ({ worstRampKw, direction }) =>
      `${formatNumber(worstRampKw, 1, 'kW')} ${direction === 'up' ? '↑' : '↓'}`,
  },
  { title: 'Limit', kind: 'number', cell: ({ limitKw }) => formatNumber(limitKw, 1, 'kW') },
];

export function Violations(): ReactNode {
  const { feeder, zone, cause, from, to } = useAddress().query;
  const filter = { feeder, zone, cause, from, to };
  const filtered = Object.values(filter).some(Boolean);
  return (
    <>
      <Heading title="Violations">
        <span className="muted">Output that moved by more than its limit within a minute</span>
        <div className="tools">
          <Export file="violations.csv" filter={filter} />
        </div>
      </Heading>
      <section className="card" aria-label="Violations">
        <div className="filters">
          <FeederAndZoneFilters />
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
