import type { ReactNode } from 'react';
import { Badge, Link } from '../parts/basics.js';
import { Segments } from '../parts/fields.js';
import { formatCount } from '../parts/format.js';
import { clock, connected } from '../server/live.js';
import { useSite } from '../server/site.js';
import { useAddress, withQuery } from '../state/address.js';
import { useStore } from '../state/store.js';
import { chosenTheme } from '../state/theme.js';
import { token } from '../state/token.js';
import { chosenTimeZone, Time, TIME_ZONES, useCalendar } from '../time/time.js';
import logo from './logo.svg?no-inline';
import { VIEWS } from './views.js';

export function TopBar(): ReactNode {
  const { path, query } = useAddress();
  const { activeAlarms, feeders } = useSite();
  const unseen = activeAlarms.items.filter((alarm) => alarm.acknowledgedAt === null).length;
  const feeder = feeders.find(({ id }) => id === query.feeder)?.id;
  return (
    <header className="top-bar">
      <span className="brand">
        <img src={logo} alt="Sunkeel" width={26} height={26} />
        <span aria-hidden>Sunkeel</span>
      </span>
      <nav aria-label="Views">
        {VIEWS.map((view) => (
          <Link
            key={view.path}
            to={withQuery(view.path, { feeder })}
            aria-current={view.path === `/${path.split('/')[1]}` ? 'page' : undefined}
          >
            {view.title}
            {view.path === '/devices' && unseen > 0 && (
              <span className="tally" title={formatCount(unseen, 'new alarm')}>
                {unseen}
              </span>
            )}
          </Link>
        ))}
      </nav>
      <ServerClock />
      <Settings />
    </header>
  );
}

function ServerClock(): ReactNode {
  const { nowMs, speed } = useStore(clock);
  const online = useStore(connected);
  return (
    <span className="server-clock">
      <Time at={nowMs} />
      <Badge tone={online ? 'good' : 'bad'}>
        {online ? `Live${speed === 1 ? '' : ` ×${speed}`}` : 'Offline'}
      </Badge>
    </span>
  );
}

export function Disconnection(): ReactNode {
  return (
    <p className="banner" role="alert">
      <b>Disconnected from the server.</b> What you see is as of{' '}
      <Time at={useStore(clock).nowMs} brief />. Trying again…
    </p>
  );
}

function Settings(): ReactNode {
  const { caller } = useSite();
  const { zone } = useCalendar();
  return (
    <>
      <button popoverTarget="settings" className="account" aria-label="Settings">
        {caller.name} <span aria-hidden>▾</span>
      </button>
      <div id="settings" popover="auto">
        <p>
          Signed in as <b>{caller.name}</b>, with the role {caller.role}
        </p>
        <Segments
          label="Theme"
          options={{ system: 'System', light: 'Light', dark: 'Dark' }}
          value={useStore(chosenTheme) ?? 'system'}
          onChange={(value) => chosenTheme.set(value === 'system' ? null : value)}
        />
        <label>
          Time zone
          <select value={zone} onChange={({ target }) => chosenTimeZone.set(target.value)}>
            {TIME_ZONES.map((name) => (
              <option key={name}>{name}</option>
            ))}
          </select>
        </label>
        <a href="/api/v1/docs">API reference</a>
        <button onClick={() => token.set(null)}>Sign out</button>
      </div>
    </>
  );
}
