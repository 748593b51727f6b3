import type { ReactNode } from 'react';
import type { CommandView, EventDetail, EventView } from '@sunkeel/contracts';
import { StatusBadge } from '../../parts/badges.js';
import { Card, Empty, Link, Loaded } from '../../parts/basics.js';
import { formatNumber } from '../../parts/format.js';
import { type Column, Table } from '../../parts/table.js';
import { useItems } from '../../server/queries.js';
import { eventAddress } from '../../state/address.js';
import { queryOf } from '../../time/period.js';
import { Time } from '../../time/time.js';
import { commandText, reasonText } from '../control/command-columns.js';
import { EVENT_COLUMNS, secondsBetween } from './event-columns.js';

/** About the time that a cloud takes to cross a feeder. */
const NEAR_MS = 120_000;
const MAX_ROWS = 8;

export function CausedCommands({ event }: { event: EventDetail }): ReactNode {
  const query = useItems<CommandView>(
    '/commands',
    { event: event.id, order: 'asc' },
    { reloadOn: ['command'] },
  );
  const none =
    event.cause === 'der'
      ? 'This event has changed no window. A window that is long enough stays as it is.'
      : 'Only solar ramps drive control.';
  return (
    <Card title="Commands it caused">
      <Loaded query={query}>
        {(commands) =>
          commands.length === 0 ? (
            <Empty>{none}</Empty>
          ) : (
            <ul className="commands">
              {commands.map((command) => (
                <li key={command.id}>
                  <span>
                    <b>{command.der}</b> {commandText(command)}{' '}
                    <StatusBadge status={command.status} />
                  </span>
                  <Time at={command.issuedAt} brief />
                  <p className="muted">{reasonText(command)}</p>
                </li>
              ))}
            </ul>
          )
        }
      </Loaded>
    </Card>
  );
}

export function SimilarEvents({ event }: { event: EventDetail }): ReactNode {
  const timeMs = Date.parse(event.time);
  const query = useItems<EventView>(
    '/events',
    {
      feeder: event.feeder,
      cause: event.cause,
      ...queryOf({ fromMs: timeMs - NEAR_MS, toMs: timeMs + NEAR_MS }),
      limit: 1000,
    },
    { reloadOn: ['event'] },
  );
  const degrees = new Map(event.interval?.similarity.map(({ zone, degree }) => [zone, degree]));
  const lagOf = (other: EventView): number => secondsBetween(event.time, other.time);
  const nearestOfEachZone = (events: EventView[]): EventView[] => {
    const alike = events
      .filter(({ zone, direction }) => zone !== event.zone && direction === event.direction)
      .sort((a, b) => Math.abs(lagOf(b)) - Math.abs(lagOf(a)));
    return [...new Map(alike.map((other) => [other.zone, other])).values()]
      .sort((a, b) => (degrees.get(b.zone) ?? 0) - (degrees.get(a.zone) ?? 0))
      .slice(0, MAX_ROWS);
  };
  const columns: Column<EventView>[] = [
    {
      title: 'Zone',
      cell: ({ id, zone }) => (
        <Link to={eventAddress(id)} className="row-link">
          <b>{zone}</b>
        </Link>
      ),
    },
    {
      title: 'When',
      cell: (other) => {
        const lag = lagOf(other);
        return lag === 0
          ? 'at once'
          : `${formatNumber(Math.abs(lag), 0, 's')} ${lag > 0 ? 'later' : 'earlier'}`;
      },
    },
    EVENT_COLUMNS.size,
    { title: 'Similarity', kind: 'number', cell: ({ zone }) => formatNumber(degrees.get(zone), 2) },
  ];
  return (
    <Card
      title="Similar events"
      note="Each other zone’s nearest of the same kind, and the two zones’ similarity in this interval"
    >
      <Loaded query={query}>
        {(events) => (
          <Table
            columns={columns}
            rows={nearestOfEachZone(events)}
            keyOf={({ id }) => id}
            empty="No other zone had one within two minutes."
          />
        )}
      </Loaded>
    </Card>
  );
}
