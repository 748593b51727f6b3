import type { ReactNode } from 'react';
import type { AlarmView, FindingEntry } from '@sunkeel/contracts';
import { alarmTitle } from '../../parts/badges.js';
import { Badge, Link } from '../../parts/basics.js';
import { useSite } from '../../server/site.js';
import { useItems } from '../../server/queries.js';
import { findingAddress } from '../../state/address.js';
import { Time } from '../../time/time.js';

const SHOWN = 4;

function rankOf({ kind, acknowledgedAt }: AlarmView): number {
  return kind === 'stop-not-confirmed' ? -1 : Number(acknowledgedAt !== null);
}

/** What is wrong anywhere on the site: services first, as they explain the rest. */
export function Attention(): ReactNode {
  const { health, feeders, activeAlarms } = useSite();
  const { data: lasting = [] } = useItems<FindingEntry>(
    '/findings',
    { state: 'lasting', minSeverity: 'info', limit: SHOWN + 1 },
    { reloadOn: ['finding'] },
  );
  const alarms = activeAlarms.items.toSorted((a, b) => rankOf(a) - rankOf(b));
  const problems = [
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
        <Badge tone={acknowledgedBy ? 'warn' : 'bad'}>{alarmTitle(kind)}</Badge>
        <span>
          {text}{' '}
          {acknowledgedBy && <span className="muted">Acknowledged by {acknowledgedBy}.</span>}
        </span>
      </li>
    )),
  ];
  if (problems.length + lasting.length === 0) return null;
  const more = `${problems.length - SHOWN}${activeAlarms.next ? '+' : ''} more`;
  return (
    <section className="card attention" aria-label="Needs attention">
      <header>
        <h2>Needs attention</h2>
        <div className="tools">
          {lasting.length > 0 && (
            <Link to="/diagnostics?state=lasting">
              {lasting.length > SHOWN ? 'More lasting findings' : 'Lasting findings'} →
            </Link>
          )}
          {problems.length > 0 && (
            <Link to="/devices">{problems.length > SHOWN ? more : 'Devices and alarms'} →</Link>
          )}
        </div>
      </header>
      <ul>
        {problems.slice(0, SHOWN)}
        {lasting.slice(0, SHOWN).map(({ id, summary, channel, start }) => (
          <li key={id}>
            <Badge tone="warn">Lasting</Badge>
            <span>
              <Link to={findingAddress(id)}>{summary}</Link>{' '}
              <span className="muted">
                On {channel} since <Time at={start} brief />.
              </span>
            </span>
          </li>
        ))}
      </ul>
    </section>
  );
}
