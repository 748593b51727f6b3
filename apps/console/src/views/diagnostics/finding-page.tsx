import type { ReactNode } from 'react';
import type { FindingDetail } from '@sunkeel/contracts';
import { Badge, Card, Heading, Link, Loaded, Stat } from '../../parts/basics.js';
import { formatDuration, UNKNOWN } from '../../parts/format.js';
import { type Column, Table } from '../../parts/table.js';
import { EvidencePlot } from '../../plots/evidence-plot.js';
import { useResource } from '../../server/queries.js';
import { withQuery } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { secondsBetween } from '../events/event-columns.js';
import { EventClass } from './event-class.js';
import { factsOf, kindText, lengthText, listsOf } from './finding-words.js';
import { SeverityBadge } from './severity-badge.js';

export function FindingPage({ id }: { id: string }): ReactNode {
  const query = useResource<FindingDetail>(
    `/findings/${encodeURIComponent(id)}`,
    {},
    { reloadOn: ['finding', 'audit'] },
  );
  return <Loaded query={query}>{(finding) => <Finding finding={finding} />}</Loaded>;
}

function Finding({ finding }: { finding: FindingDetail }): ReactNode {
  const { channel, start, end, detectedAt, details } = finding;
  return (
    <>
      <Heading title={`${kindText(finding)} on ${channel}`}>
        {finding.severity && <SeverityBadge severity={finding.severity} />}
        {end === null && <Badge tone="warn">Lasting</Badge>}
        <div className="tools">
          <Link to={withQuery('/diagnostics', { channel })}>Findings on {channel} →</Link>
        </div>
      </Heading>
      <p className="summary">{finding.summary}</p>
      <dl className="card facts">
        <Stat label="Start">
          <Time at={start} precise />
        </Stat>
        {end !== start && <Stat label="Duration">{lengthText(finding)}</Stat>}
        <Stat label="Found after">{formatDuration(secondsBetween(start, detectedAt))}</Stat>
        <Stat label="Feeder">{finding.feeder}</Stat>
        <Stat label="Watch">{finding.watch}</Stat>
      </dl>
      <div className="halves">
        <div className="stack">
          {[finding.snippet, ...finding.plots].map((plot, n) => (
            <Card key={n} title={plot.title} note={n === 0 && 'Drag to zoom; double-click to undo'}>
              <EvidencePlot plot={plot} />
            </Card>
          ))}
        </div>
        <div className="stack">
          {finding.method === 'events' && <EventClass finding={finding} />}
          <Card title="Details">
            <dl className="details">
              {factsOf(details).map(([label, text]) => (
                <Stat key={label} label={label}>
                  {text}
                </Stat>
              ))}
            </dl>
          </Card>
          {listsOf(details).map((list) => (
            <List key={list.title} {...list} />
          ))}
        </div>
      </div>
    </>
  );
}

function List({ title, rows }: { title: string; rows: Map<string, string>[] }): ReactNode {
  const labels = [...new Set(rows.flatMap((row) => [...row.keys()]))];
  const columns = labels.map((label, n): Column<Map<string, string>> => ({
    title: label,
    kind: n === 0 ? undefined : 'number',
    cell: (row) => row.get(label) ?? UNKNOWN,
  }));
  return (
    <Card title={title}>
      <div className="ranking">
        <Table columns={columns} rows={rows} keyOf={(row) => String(rows.indexOf(row))} empty="" />
      </div>
    </Card>
  );
}
