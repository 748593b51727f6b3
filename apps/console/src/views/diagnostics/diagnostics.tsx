import type { ReactNode } from 'react';
import type { FindingEntry, Page, WatchView } from '@sunkeel/contracts';
import { Badge, Card, Heading, Link, Loaded } from '../../parts/basics.js';
import { anyOr, Choice, Export, TimeField } from '../../parts/fields.js';
import { formatNumber } from '../../parts/format.js';
import { type Column, Paged, Table } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { useItems, useResource } from '../../server/queries.js';
import { findingAddress, useAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { byImportance, type Disturbance, disturbancesOf } from './disturbances.js';
import { CLASSES, kindText, lengthText, METHODS, withNonBreakingUnits } from './finding-words.js';
import { SeverityBadge } from './severity-badge.js';

const WATCHES_REFRESH_MS = 2000;
const MAX_FINDINGS = 1000;

const SEVERITY_CHOICES: [string, string][] = [
  ['', 'All but negligible'],
  ['negligible', 'All'],
  ['warning', 'Warning and critical'],
  ['critical', 'Critical'],
];

const ORDERS: [string, string][] = [
  ['', 'Most important'],
  ['newest', 'Newest'],
];

const COLUMNS: Column<Disturbance>[] = [
  { title: 'Start', cell: ({ lead }) => <Time at={lead.start} /> },
  {
    title: 'Kind',
    cell: ({ lead }) => (
      <Link className="row-link" to={findingAddress(lead.id)}>
        {kindText(lead)}
      </Link>
    ),
  },
  { title: 'Severity', cell: ({ lead }) => <SeverityBadge severity={lead.severity} /> },
  { title: 'Channel', cell: ({ lead }) => <b>{lead.channel}</b> },
  {
    title: 'What was found',
    kind: 'prose',
    cell: ({ lead, others }) => {
      const correction = [lead, ...others].find((each) => each.correction)?.correction;
      return (
        <>
          {withNonBreakingUnits(lead.summary)}{' '}
          {correction && (
            <Badge tone="info">
              {CLASSES[correction.class]}, says {correction.by}
            </Badge>
          )}
          {others.length > 0 && (
            <div className="also">
              Also seen as{' '}
              {others.map((other, n) => (
                <span key={other.id}>
                  {n > 0 && ', '}
                  <Link className="above-link" to={findingAddress(other.id)} title={other.summary}>
                    {kindText(other).toLowerCase()} on {other.channel}
                  </Link>
                </span>
              ))}
            </div>
          )}
        </>
      );
    },
  },
  {
    title: 'Duration',
    kind: 'number',
    cell: ({ lead, lasting }) => (lasting ? <Badge tone="warn">Lasting</Badge> : lengthText(lead)),
  },
  { title: 'Watch', cell: ({ lead }) => <span className="muted">{lead.watch}</span> },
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
  const { feeder, watch, method, kind, channel, minSeverity, state, from, to, sort } =
    useAddress().query;
  const chosen = { feeder, watch, method, kind, channel, minSeverity, state, from, to };
  const filtered = Object.values(chosen).some(Boolean);
  const filter = { ...chosen, minSeverity: minSeverity ?? 'info' };
  const { data: watches } = useItems<WatchView>('/watches', {}, { everyMs: WATCHES_REFRESH_MS });
  const findings = useResource<Page<FindingEntry>>(
    '/findings',
    { ...filter, limit: MAX_FINDINGS },
    { reloadOn: ['finding'] },
  );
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
          <Choice label="Sort by" name="sort" options={ORDERS} />
          <div className="period-ends">
            <TimeField label="From" name="from" />
            <TimeField label="To" name="to" />
          </div>
          {filtered && <Link to="/diagnostics">Clear</Link>}
        </div>
        <Loaded query={findings}>
          {({ items, next }) => {
            const all = disturbancesOf(items);
            return (
              <>
                {next && (
                  <p className="notice">
                    These are the latest {formatNumber(MAX_FINDINGS)} findings that match. Set a
                    period to see earlier ones.
                  </p>
                )}
                <Paged all={sort === 'newest' ? all : all.sort(byImportance)}>
                  {(rows) => (
                    <Table
                      columns={COLUMNS}
                      rows={rows}
                      keyOf={({ lead }) => lead.id}
                      empty={watches?.length === 0 ? UNWATCHED : empty}
                    />
                  )}
                </Paged>
              </>
            );
          }}
        </Loaded>
      </section>
      {watches && watches.length > 0 && (
        <Card title="Watches">
          <Paged all={watches} name="watches">
            {(rows) => (
              <Table columns={WATCH_COLUMNS} rows={rows} keyOf={({ id }) => id} empty="" />
            )}
          </Paged>
        </Card>
      )}
    </>
  );
}
