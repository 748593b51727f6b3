import { type ReactNode, useState } from 'react';
import type { AuditView, CommandView, WindowView } from '@sunkeel/contracts';
import { ModeBadge } from '../../parts/badges.js';
import { Badge, Card, Heading, Loaded } from '../../parts/basics.js';
import { type Action, Confirmation } from '../../parts/confirmation.js';
import { Export, FeederChoice, Search, Segments, useSearch } from '../../parts/fields.js';
import { formatCount, formatNumber, UNKNOWN, sentenceCase } from '../../parts/format.js';
import { type Column, History, Paged, Table } from '../../parts/table.js';
import { useFeeder, useSite, useWindows } from '../../server/site.js';
import { updateAddress, useAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { AUDIT_COLUMNS, COMMAND_COLUMNS } from './command-columns.js';
import { Orders } from './orders.js';

const DERS_A_PAGE = 10;

/** A DER without a battery has no window. */
type Row = WindowView & { battery: boolean };

/** Whether the gateway has confirmed the mode and window that this row shows. In shadow, what it reports. */
function GatewayAnswer({ mode, windowSeconds, stop, command, gateway, battery }: Row): ReactNode {
  if (!gateway.online) return <Badge tone="bad">Offline</Badge>;
  if (stop?.confirmed) return <Badge tone="good">Confirmed stop</Badge>;
  const { state, windowSeconds: running } = gateway.telemetry ?? {};
  if (mode === 'shadow' && state !== undefined) {
    if (state === 'monitoring') return <Badge tone="plain">Monitoring</Badge>;
    if (state === 'stopped') return <Badge tone="plain">Holds a stop</Badge>;
    if (command?.status === 'applied') return <Badge tone="warn">Ramping out</Badge>;
    if (!battery) return <Badge tone="bad">Still limiting</Badge>;
    return <Badge tone="bad">Still smoothing, {formatNumber(running, 0, 's')}</Badge>;
  }
  if (mode === 'shadow' || (!command && !stop)) return <Badge tone="plain">Nothing sent</Badge>;
  if (!command) return <Badge tone="warn">Waiting</Badge>;
  const current =
    mode === 'stop'
      ? command.action === 'stop'
      : command.action === 'smooth' && command.windowSeconds === windowSeconds;
  if (!current || command.status === 'pending') return <Badge tone="warn">Waiting</Badge>;
  if (command.status !== 'applied') return <Badge tone="bad">{sentenceCase(command.status)}</Badge>;
  if (stop) return <Badge tone="bad">Not at rest</Badge>;
  if (!battery) return <Badge tone="good">Confirmed</Badge>;
  return <Badge tone="good">Confirmed {formatNumber(command.appliedWindowSeconds, 0, 's')}</Badge>;
}

const COLUMNS: Column<Row>[] = [
  {
    title: 'DER',
    cell: ({ der, zone }) => (
      <>
        <b>{der}</b> <span className="muted">{zone}</span>
      </>
    ),
  },
  {
    title: 'Mode',
    cell: ({ mode, stop, manualUntil }) => (
      <>
        <ModeBadge mode={mode} stop={stop} />
        {manualUntil && (
          <div className="until">
            until <Time at={manualUntil} />
          </div>
        )}
      </>
    ),
  },
  {
    title: 'Window',
    kind: 'number',
    cell: ({ mode, windowSeconds, battery }) =>
      mode === 'stop' || !battery ? UNKNOWN : formatNumber(windowSeconds, 0, 's'),
  },
  {
    title: 'Policy’s',
    kind: 'number',
    cell: ({ battery, automaticWindowSeconds }) =>
      battery ? formatNumber(automaticWindowSeconds, 0, 's') : UNKNOWN,
  },
  { title: 'Gateway', cell: (state) => <GatewayAnswer {...state} /> },
];

export function Control(): ReactNode {
  const feeder = useFeeder();
  const { caller } = useSite();
  const windows = useWindows(feeder);
  const matches = useSearch();
  const [action, setAction] = useState<Action | null>(null);
  const ders = new Map(feeder.zones.map(({ id, der }) => [id, der]));
  const rowOf = (state: WindowView): Row => ({
    ...state,
    battery: ders.get(state.zone)?.batteryKw !== 0,
  });
  const curtails = feeder.zones.some(({ der }) => der?.curtails);
  const orders: Column<Row> = {
    title: 'Orders',
    kind: 'actions',
    cell: (state) => (
      <Orders
        name={state.der}
        path={`/ders/${state.der}`}
        scope="der"
        ders={[state]}
        battery={state.battery}
        curtails={ders.get(state.zone)?.curtails ?? false}
        windowSeconds={state.windowSeconds}
        onAction={setAction}
      />
    ),
  };
  return (
    <>
      <Heading title="Control">
        <FeederChoice />
        {feeder.zones.length > DERS_A_PAGE && <Search label="Find DERs" />}
      </Heading>
      {caller.role === 'viewer' && (
        <p className="notice">Your token has the role viewer. Orders need the role operator.</p>
      )}
      <Card
        title={curtails ? 'Batteries and solar limits' : 'Batteries'}
        note={`${formatCount(feeder.zones.length, 'DER')} under the ${feeder.policy} policy`}
        tools={
          <>
            <span className="muted">Whole feeder</span>
            <Orders
              name={`all of feeder ${feeder.id}`}
              path={`/feeders/${feeder.id}`}
              scope="feeder"
              battery={feeder.zones.some(({ der }) => der?.batteryKw)}
              curtails={curtails}
              // A stop must not wait for the table to load.
              ders={windows.data ?? [{ der: '', mode: 'automatic' }]}
              onAction={setAction}
            />
          </>
        }
      >
        <Loaded query={windows}>
          {(all) => (
            <Paged
              all={all.filter(({ der, zone }) => matches(der, zone)).map(rowOf)}
              size={DERS_A_PAGE}
            >
              {(rows) => (
                <Table
                  columns={[...COLUMNS, orders]}
                  rows={rows}
                  keyOf={({ der }) => der}
                  empty="No DER matches."
                />
              )}
            </Paged>
          )}
        </Loaded>
      </Card>
      <HistoryCard feeder={feeder.id} />
      {action && <Confirmation action={action} onClose={() => setAction(null)} />}
    </>
  );
}

function HistoryCard({ feeder }: { feeder: string }): ReactNode {
  const list = useAddress().query.list === 'audit' ? 'audit' : 'commands';
  // Tokens belong to no feeder, and their audit entries must show too.
  const filter = list === 'audit' ? {} : { feeder };
  const tools = (
    <>
      <Segments
        label="List"
        options={{ commands: 'Commands', audit: 'Audit' }}
        value={list}
        onChange={(chosen) => updateAddress({ list: chosen, cursor: null })}
      />
      <Export file={`${list}.csv`} filter={filter} />
    </>
  );
  return list === 'audit' ? (
    <Card title="Audit trail" note="Every command and operator’s action on the site" tools={tools}>
      <History<AuditView>
        path="/audit"
        filter={filter}
        reloadOn="audit"
        columns={AUDIT_COLUMNS}
        empty="Nothing yet."
      />
    </Card>
  ) : (
    <Card title="Command history" note="With the decisions that were not sent" tools={tools}>
      <History<CommandView>
        path="/commands"
        filter={filter}
        reloadOn="command"
        columns={COMMAND_COLUMNS}
        empty="No commands yet."
      />
    </Card>
  );
}
