import type { ReactNode } from 'react';
import { Badge, Link } from '../../parts/basics.js';
import { words } from '../../parts/figures.js';
import { useSite } from '../../server/site.js';
import { Time } from '../../time/time.js';

const SHOWN = 4;

/** What is wrong anywhere on the site: services first, as they explain the rest. */
export function Attention(): ReactNode {
  const { health, feeders, activeAlarms } = useSite();
  const alarms = activeAlarms.items.toSorted(
    (a, b) => Number(a.acknowledgedAt !== null) - Number(b.acknowledgedAt !== null),
  );
  const matters = [
    ...health.services
      .filter(({ ok }) => !ok)
      .map(({ service, failing }) => (
        <li key={`service ${service}`}>
          <Badge tone="bad">Service</Badge>
          {failing.includes('heartbeat')
            ? `The ${service} is not heard from.`
            : `The ${service} fails its checks: ${failing.join(', ')}.`}
        </li>
      )),
    ...feeders
      .filter(({ stale }) => stale)
      .map(({ id, latestSampleAt }) => (
        <li key={`feeder ${id}`}>
          <Badge tone="warn">Stale</Badge>
          <span>
            Feeder {id} has had no samples {latestSampleAt ? 'since ' : 'yet'}
            {latestSampleAt && <Time at={latestSampleAt} />}.
          </span>
        </li>
      )),
    ...alarms.map(({ id, kind, text, acknowledgedBy }) => (
      <li key={id}>
        <Badge tone={acknowledgedBy ? 'warn' : 'bad'}>{words(kind)}</Badge>
        <span>
          {text}{' '}
          {acknowledgedBy && <span className="muted">Acknowledged by {acknowledgedBy}.</span>}
        </span>
      </li>
    )),
  ];
  if (matters.length === 0) return null;
  const more = `${matters.length - SHOWN}${activeAlarms.next ? '+' : ''} more`;
  return (
    <section className="card attention" aria-label="Needs attention">
      <header>
        <h2>Needs attention</h2>
        <Link to="/devices">{matters.length > SHOWN ? more : 'Devices and alarms'} →</Link>
      </header>
      <ul>{matters.slice(0, SHOWN)}</ul>
    </section>
  );
}
