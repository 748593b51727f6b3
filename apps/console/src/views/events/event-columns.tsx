import type { EventView } from '@sunkeel/contracts';
import { CauseBadge, CAUSES } from '../../parts/badges.js';
import { Badge, Link, Meter } from '../../parts/basics.js';
import { formatDuration, formatNumber, UNKNOWN } from '../../parts/format.js';
import type { Column } from '../../parts/table.js';
import { eventAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';

/** An open event is still growing. */
function soFar(end: string | null): string {
  return end === null ? ' so far' : '';
}

export function eventText({ cause, sizeKw, direction, end }: EventView): string {
  if (cause !== 'der' || sizeKw === null || direction === null) return CAUSES[cause];
  return `Solar ${direction === 'down' ? 'fell' : 'rose'} ${formatNumber(sizeKw, 0, 'kW')}${soFar(end)}`;
}

export function secondsBetween(from: string, to: string): number {
  return (Date.parse(to) - Date.parse(from)) / 1000;
}

export const EVENT_COLUMNS = {
  time: {
    title: 'Time',
    cell: ({ id, time }) => (
      <Link to={eventAddress(id)} className="row-link">
        <Time at={time} />
      </Link>
    ),
  },
  feeder: { title: 'Feeder', cell: ({ feeder }) => feeder },
  zone: { title: 'Zone', cell: ({ zone }) => <b>{zone}</b> },
  cause: { title: 'Cause', cell: ({ cause }) => <CauseBadge cause={cause} /> },
  size: {
    title: 'Change',
    kind: 'number',
    cell: ({ sizeKw, direction, end }) =>
      sizeKw === null
        ? UNKNOWN
        : `${formatNumber(sizeKw, 0, 'kW')} ${direction ? { up: '↑', down: '↓' }[direction] : ''}${soFar(end)}`,
  },
  duration: {
    title: 'Duration',
    kind: 'number',
    cell: ({ start, end }) =>
      end === null ? <Badge tone="info">Open</Badge> : formatDuration(secondsBetween(start, end)),
  },
  score: {
    title: 'Score',
    kind: 'number',
    cell: ({ score }) => (
      <>
        <Meter share={score} /> {formatNumber(score, 2)}
      </>
    ),
  },
} satisfies Record<string, Column<EventView>>;
