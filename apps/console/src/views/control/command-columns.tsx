import type { ReactNode } from 'react';
import type { AuditView, CommandView } from '@sunkeel/contracts';
import { StatusBadge } from '../../parts/badges.js';
import { Link } from '../../parts/basics.js';
import { formatDuration, formatNumber, UNKNOWN, sentenceCase } from '../../parts/format.js';
import type { Column } from '../../parts/table.js';
import { eventAddress, findingAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';

export function commandText({ action, previousWindowSeconds, windowSeconds }: CommandView): string {
  if (action === 'stop') return 'Stop';
  const before =
    previousWindowSeconds === windowSeconds ? '' : `${formatNumber(previousWindowSeconds)} → `;
  return before + formatNumber(windowSeconds, 0, 's');
}

function limitText(limit: string, askedSeconds: number): string {
  const cut = `Cut from ${formatNumber(askedSeconds, 0, 's')}`;
  const texts: Record<string, string> = {
    'max-window': `${cut} to the longest window allowed`,
    battery: `${cut} to what the battery can carry`,
    manual: 'Not sent, as a manual window held',
    stop: 'Not sent, as a stop held',
  };
  return texts[limit] ?? `${cut} by ${limit}`;
}

/** A command's reason, the limit that cut it, and the gateway's answer. */
export function reasonText(command: CommandView): string {
  const { reason, limitedBy, askedSeconds, appliedWindowSeconds: taken, refusal, detail } = command;
  const sentences = [
    reason.text.replace(/\.$/, ''),
    limitedBy && limitText(limitedBy, askedSeconds),
    command.action === 'smooth' &&
      taken !== null &&
      taken !== command.windowSeconds &&
      `The gateway took ${formatNumber(taken, 0, 's')}`,
    refusal && `Refused as ${refusal}`,
    detail,
  ];
  return `${sentences.filter(Boolean).join('. ')}.`;
}

export const COMMAND_COLUMNS: Column<CommandView>[] = [
  { title: 'Time', cell: ({ issuedAt }) => <Time at={issuedAt} /> },
  { title: 'DER', cell: ({ der }) => <b>{der}</b> },
  { title: 'Window', cell: commandText },
  { title: 'Status', cell: ({ status }) => <StatusBadge status={status} /> },
  { title: 'By', cell: ({ actor }) => actor },
  {
    title: 'Reason',
    kind: 'prose',
    cell: (command) => (
      <>
        {reasonText(command)}{' '}
        {command.events.length > 0 && <Link to={eventAddress(command.events[0])}>Event</Link>}
      </>
    ),
  },
];

function detailText({ command, detail }: AuditView): ReactNode {
  if (command) return commandText(command);
  if (typeof detail.finding === 'string')
    return <Link to={findingAddress(detail.finding)}>Disturbance, class {detail.class}</Link>;
  const { windowSeconds, durationSeconds } = detail;
  if (typeof durationSeconds === 'number')
    return `${windowSeconds} s for ${formatDuration(durationSeconds)}`;
  return Object.entries(detail)
    .map(([name, value]) => `${name} ${value}`)
    .join(', ');
}

export const AUDIT_COLUMNS: Column<AuditView>[] = [
  { title: 'Time', cell: ({ time }) => <Time at={time} /> },
  { title: 'By', cell: ({ actor }) => <b>{actor}</b> },
  { title: 'Action', cell: ({ action }) => sentenceCase(action) },
  { title: 'On', cell: ({ der, feeder }) => der ?? feeder ?? UNKNOWN },
  { title: 'Detail', cell: detailText },
  { title: 'Reason', kind: 'prose', cell: ({ reason, command }) => reason || command?.reason.text },
];
