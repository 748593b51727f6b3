import type { ReactNode } from 'react';
import type { FindingEntry, WatchView } from '@sunkeel/contracts';
import { Badge, Card, Heading, Link } from '../../parts/basics.js';
import { anyOr, Choice, Export, TimeField } from '../../parts/fields.js';
import { type Column, History, Paged, Table } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { useItems } from '../../server/queries.js';
import { findingAddress, useAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { CLASSES, kindText, lengthText, METHODS, withNonBreakingUnits } from './finding-words.js';
import { SeverityBadge } from './severity-badge.js';

const WATCHES_REFRESH_MS = 2000;

const SEVERITY_CHOICES: [string, string][] = [
  ['', 'All but negligible'],
  ['negligible', 'All'],
  ['warning', 'Warning and critical'],
  ['critical', 'Critical'],
];

const FINDING_COLUMNS: Column<FindingEntry>[] = [
  { title: 'Start', cell: ({ start }) => <Time at={start} /> },
  {
    title: 'Kind',
    cell: ({ id, kind, details }) => (
      <Link className="row-link" to={findingAddress(id)}>
        {kindText({ kind, details })}
      </Link>
    ),
  },
  { title: 'Severity', cell: ({ severity }) => <SeverityBadge severity={severity} /> },
  { title: 'Channel', cell: ({ channel }) => <b>{channel}</b> },
  {
    title: 'What was found',
    kind: 'prose',
    cell: ({ summary, correction }) => (
      <>
        {withNonBreakingUnits(summary)}{' '}
        {correction && (
          <Badge tone="info">
            {CLASSES[correction.class]}, says {correction.by}
          </Badge>
        )}
      </>
    ),
  },
  {
    title: 'Duration',
    kind: 'number',
    cell: (finding) => (finding.end ? lengthText(finding) : <Badge tone="warn">Lasting</Badge>),
  },
  { title: 'Watch', cell: ({ watch }) => <span className="muted">{watch}</span> },
];

const WATCH_COLUMNS: Column<WatchView>[] = [
  { title: 'Watch', cell: ({ id }) => <b>{id}</b> },
  { title: 'Looks for', cell: ({ method }) => METHODS[method] },
  { title: 'Channels', kind: 'prose', cell: ({ channels }) => channels.join(', ') },
  {
    title: 'Analyzed through',
    cell: ({ analysedThrough }) =>
      analysedThrough ? <Time at={analysedThrough} /> : 'Nothing yet',
  },
];

const UNWATCHED = (
  <span>
    Nothing is watched for oscillations, switching events or misbehaving batteries.
    <br />
    Add <code>analytics.watches</code> to the site file, or see some on a simulated feeder:
    <br />
    <code>sunkeel demo --scenario infra/sites/twin/events.yaml</code>
  </span>
);

export function Diagnostics(): ReactNode {
  const { feeders } = useSite();
  const { feeder, watch, method, kind, channel, minSeverity, state, from, to } = useAddress().query;
  const chosen = { feeder, watch, method, kind, channel, minSeverity, state, from, to };
  const filtered = Object.values(chosen).some(Boolean);
  const filter = { ...chosen, minSeverity: minSeverity ?? 'info' };
  const { data: watches } = useItems<WatchView>('/watches', {}, { everyMs: WATCHES_REFRESH_MS });
  const empty = filtered ? 'No finding matches these filters.' : 'No findings yet.';
  return (
    <>
      <Heading title="Diagnostics">
        <div className="tools">
          <Export file="findings.csv" filter={filter} />
        </div>
      </Heading>
      <section className="card" aria-label="Findings">
        <div className="filters">
          <Choice label="Feeder" name="feeder" options={anyOr(feeders.map(({ id }) => id))} />
          <Choice
            label="Method"
            name="method"
            options={[['', 'Any'], ...Object.entries(METHODS)]}
          />
          <Choice label="Watch" name="watch" options={anyOr(watches?.map(({ id }) => id) ?? [])} />
          {kind && <Choice label="Kind" name="kind" options={anyOr([kind])} />}
          {channel && <Choice label="Channel" name="channel" options={anyOr([channel])} />}
          <Choice label="Severity" name="minSeverity" options={SEVERITY_CHOICES} />
          <Choice
            label="State"
            name="state"
            options={Object.entries({ '': 'Any', lasting: 'Lasting', ended: 'Ended' })}
          />
          <div className="period-ends">
            <TimeField label="From" name="from" />
            <TimeField label="To" name="to" />
          </div>
          {filtered && <Link to="/diagnostics">Clear</Link>}
        </div>
        <History
          path="/findings"
          filter={filter}
          reloadOn="finding"
          columns={FINDING_COLUMNS}
          empty={watches?.length === 0 ? UNWATCHED : empty}
        />
      </section>
      {watches && watches.length > 0 && (
        <Card title="Watches">
          <Paged all={watches}>
            {(rows) => (
              <Table columns={WATCH_COLUMNS} rows={rows} keyOf={({ id }) => id} empty="" />
            )}
          </Paged>
        </Card>
      )}
    </>
  );
}
