import { type ReactNode, useState } from 'react';
import type { AlarmView } from '@sunkeel/contracts';
import { alarmTitle } from '../../parts/badges.js';
import { Badge, Card, Link } from '../../parts/basics.js';
import { type Action, Confirmation } from '../../parts/confirmation.js';
import { Export, Segments } from '../../parts/fields.js';
import { type Column, History } from '../../parts/table.js';
import { useSite } from '../../server/site.js';
import { updateAddress, useAddress, withQuery } from '../../state/address.js';
import { Time } from '../../time/time.js';

/** For alarms whose cause has no plain end. */
const CLEARS: Partial<Record<AlarmView['kind'], string>> = {
  'ramp-limit': 'after five minutes within the rules',
  'bad-readings': 'once the device gives readings that can be used',
  'battery-incident': 'once it is acknowledged',
  'unstable-mode': 'once it is acknowledged and no such oscillation is going on',
};

function acknowledgement({ id, kind, text }: AlarmView): Action {
  const clears = CLEARS[kind] ?? 'when its cause does';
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
  const [action, setAction] = useState<Action | null>(null);
  const isViewer = caller.role === 'viewer';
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
        <Badge tone={clearedAt ? 'plain' : acknowledgedAt ? 'warn' : 'bad'}>
          {alarmTitle(kind)}
        </Badge>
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
          {kind === 'ramp-limit' && (
            <Link to={withQuery('/violations', { feeder })}>Violations</Link>
          )}
          {kind === 'unstable-mode' && (
            <Link to={withQuery('/diagnostics', { feeder, minSeverity: 'critical' })}>
              Findings
            </Link>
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
            disabled={isViewer}
            title={isViewer ? 'This needs the role operator' : undefined}
            onClick={() => setAction(acknowledgement(alarm))}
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
        onChange={(alarms) => updateAddress({ alarms, cursor: null })}
      />
      <Export file="alarms.csv" filter={{ state }} />
    </>
  );
  return (
    <Card title="Alarms" tools={tools}>
      <History
        path="/alarms"
        filter={{ state }}
        reloadOn="alarm"
        columns={columns}
        empty={`No ${state} alarms.`}
      />
      {action && <Confirmation action={action} onClose={() => setAction(null)} />}
    </Card>
  );
}
