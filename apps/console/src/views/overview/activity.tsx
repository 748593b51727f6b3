import type { ReactNode } from 'react';
import type { CommandView, EventView } from '@sunkeel/contracts';
import { StatusBadge } from '../../parts/badges.js';
import { Card, Empty, Link, Loaded } from '../../parts/basics.js';
import { useItems } from '../../server/queries.js';
import { eventAddress, withQuery } from '../../state/address.js';
import { Time } from '../../time/time.js';
import { commandText } from '../control/command-columns.js';
import { eventText } from '../events/event-columns.js';

/** The feeder's latest events, and the latest commands to its batteries. */
export function Activity({ feeder }: { feeder: string }): ReactNode {
  const events = useItems<EventView>('/events', { feeder, limit: 8 }, { reloadOn: ['event'] });
  const commands = useItems<CommandView>(
    '/commands',
    { feeder, limit: 5 },
    { reloadOn: ['command'] },
  );
  return (
    <aside className="activity">
      <Card title="Latest events" tools={<Link to={withQuery('/events', { feeder })}>All →</Link>}>
        <Loaded query={events}>
          {(all) =>
            all.length === 0 ? (
              <Empty>No events yet.</Empty>
            ) : (
              <ul>
                {all.map((event) => (
                  <li key={event.id}>
                    <b>{event.zone}</b>
                    <Link to={eventAddress(event.id)}>{eventText(event)}</Link>
                    <Time at={event.time} brief />
                  </li>
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
      <Card
        title="Latest commands"
        tools={<Link to={withQuery('/control', { feeder })}>All →</Link>}
      >
        <Loaded query={commands}>
          {(all) =>
            all.length === 0 ? (
              <Empty>No commands yet.</Empty>
            ) : (
              <ul>
                {all.map((command) => (
                  <li key={command.id}>
                    <b>{command.zone}</b>
                    <span>
                      {commandText(command)} <StatusBadge status={command.status} />
                    </span>
                    <Time at={command.issuedAt} brief />
                    <p className="muted">{command.reason.text}</p>
                  </li>
                ))}
              </ul>
            )
          }
        </Loaded>
      </Card>
    </aside>
  );
}
