import { type ReactNode, useState } from 'react';
import type { AlarmView } from '@sunkeel/contracts';
import { Badge, Card, Link } from '../../parts/basics.js';
import { type Act, Confirmation } from '../../parts/confirmation.js';
import { Export, Segments } from '../../parts/fields.js';
import { words } from '../../parts/figures.js';
import { type Column, History } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { amend, useAddress, withQuery } from '../../state/address.js';
import { Time } from '../../time/time.js';

function acknowledgement({ id, kind, text }: AlarmView): Act {
  // An incident is a change and not a state, so nothing can tell when its cause has gone.
  const clears = kind === 'battery-incident' ? 'once it is acknowledged' : 'when its cause does';
  return {
    title: 'Acknowledge this alarm?',
    consequence: `${text} The alarm clears ${clears}.`,
    confirm: 'Acknowledge',
    method: 'PUT',
    path: `/alarms/${id}/acknowledgement`,
  };
}

export function Alarms(): ReactNode {
  const { caller } = useSite();
  const state = useAddress().query.alarms === 'cleared' ? 'cleared' : 'active';
  const [act, setAct] = useState<Act | null>(null);
  const viewing = caller.role === 'viewer';
  const cleared: Column<AlarmView> = {
    title: 'Cleared',
    cell: ({ clearedAt }) => clearedAt && <Time at={clearedAt} />,
  };
  const columns: Column<AlarmView>[] = [
    { title: 'Raised', cell: ({ raisedAt }) => <Time at={raisedAt} /> },
    ...(state === 'cleared' ? [cleared] : []),
    {
      title: 'Kind',
      cell: ({ kind, clearedAt, acknowledgedAt }) => (
        <Badge tone={clearedAt ? 'plain' : acknowledgedAt ? 'warn' : 'bad'}>{words(kind)}</Badge>
      ),
    },
    {
      title: 'What happened',
      kind: 'prose',
      cell: ({ kind, feeder, text }) => (
        <>
          {text}{' '}
          {kind === 'battery-incident' && (
            <Link to={withQuery('/diagnostics', { feeder, method: 'incidents' })}>Findings</Link>
          )}
        </>
      ),
    },
    {
      title: 'Acknowledged',
      kind: 'actions',
      cell: (alarm) =>
        alarm.acknowledgedBy ? (
          `by ${alarm.acknowledgedBy}`
        ) : (
          <button
            disabled={viewing}
            title={viewing ? 'This needs the role operator' : undefined}
            onClick={() => setAct(acknowledgement(alarm))}
          >
            Acknowledge
          </button>
        ),
    },
  ];
  const tools = (
    <>
      <Segments
        label="Alarms"
        options={{ active: 'Active', cleared: 'Cleared' }}
        value={state}
        onChange={(alarms) => amend({ alarms, cursor: null })}
      />
      <Export file="alarms.csv" filter={{ state }} />
    </>
  );
  return (
    <Card title="Alarms" tools={tools}>
      <History
        path="/alarms"
        filter={{ state }}
        on="alarm"
        columns={columns}
        empty={`No ${state} alarms.`}
      />
      {act && <Confirmation act={act} onClose={() => setAct(null)} />}
    </Card>
  );
}
