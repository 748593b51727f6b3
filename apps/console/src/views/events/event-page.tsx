import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { EventDetail, TraceView } from '@sunkeel/contracts';
import { CauseBadge } from '../../parts/badges.js';
import { Card, Empty, Heading, Link, Loaded, Stat } from '../../parts/basics.js';
import { formatDuration, formatNumber } from '../../parts/format.js';
import { Plot } from '../../plots/plot.js';
import { PowerChoice, shadeOf, ZonePlots } from '../../plots/zone-plots.js';
import { get } from '../../server/client.js';
import { clock } from '../../server/live.js';
import { useResource } from '../../server/queries.js';
import { useSite } from '../../server/site.js';
import { withQuery } from '../../state/address.js';
import { type Bounds, queryOf } from '../../time/period.js';
import { Time } from '../../time/time.js';
import { violationShades } from '../overview/zone-history.js';
import { CausedCommands, SimilarEvents } from './consequences.js';
import { eventText, secondsBetween } from './event-columns.js';

const MARGIN_MS = 120_000;
const REFRESH_MS = 2000;

function boundsOf({ start, end }: EventDetail): Bounds {
  const endMs = end === null ? clock.value.nowMs : Date.parse(end);
  return { fromMs: Date.parse(start) - MARGIN_MS, toMs: endMs + MARGIN_MS };
}

export function EventPage({ id }: { id: string }): ReactNode {
  // Polled, because the live feed does not announce the end of the event's interval.
  const query = useResource<EventDetail>(
    `/events/${encodeURIComponent(id)}`,
    {},
    { everyMs: REFRESH_MS },
  );
  return (
    <Loaded query={query}>
      {(event) => (
        <>
          <Heading title={`${eventText(event)} in ${event.zone}`}>
            <CauseBadge cause={event.cause} />
            <span className="muted">{event.id}</span>
            <div className="tools">
              <Link to={withQuery('/events', { feeder: event.feeder, zone: event.zone })}>
                Events of {event.zone} →
              </Link>
            </div>
          </Heading>
          <Facts event={event} />
          <div className="halves">
            <div className="stack">
              <Power event={event} />
              <Scores event={event} />
            </div>
            <div className="stack">
              <CausedCommands event={event} />
              <SimilarEvents event={event} />
            </div>
          </div>
        </>
      )}
    </Loaded>
  );
}

function Facts({ event }: { event: EventDetail }): ReactNode {
  const { start, peak, end, detectedAt, score, policy } = event;
  return (
    <dl className="card facts">
      <Stat label="Start">
        <Time at={start} />
      </Stat>
      <Stat label="Peak">
        <Time at={peak} brief />
      </Stat>
      <Stat label="Duration">
        {end === null ? 'Open' : formatDuration(secondsBetween(start, end))}
      </Stat>
      <Stat label="Found after">{formatDuration(secondsBetween(start, detectedAt))}</Stat>
      <Stat label="Score">{formatNumber(score, 2)}</Stat>
      <Stat label="Policy">{policy}</Stat>
    </dl>
  );
}

function Power({ event }: { event: EventDetail }): ReactNode {
  const path = `/feeders/${event.feeder}/zones/${event.zone}/trace`;
  const feeder = useSite().feeders.find(({ id }) => id === event.feeder);
  const zone = feeder?.zones.find(({ id }) => id === event.zone);
  const isRecent = (): boolean => boundsOf(event).toMs + MARGIN_MS > clock.value.nowMs;
  const query = useQuery({
    queryKey: ['event trace', event.id],
    queryFn: async () => {
      const bounds = boundsOf(event);
      const [trace, violations] = await Promise.all([
        get<TraceView>(path, queryOf(bounds)),
        violationShades(event.feeder, event.zone, bounds),
      ]);
      return { bounds, trace, violations };
    },
    refetchInterval: () => isRecent() && REFRESH_MS,
  });
  const shades = [{ ...shadeOf(event, clock.value.nowMs), address: undefined }];
  return (
    <Card title="Power" tools={<PowerChoice />}>
      <Loaded query={query}>
        {(data) => (
          <ZonePlots
            {...data}
            name={`zone ${event.zone}`}
            battery={zone?.der?.batteryKw !== 0}
            shades={shades}
            shadeLabel="This event"
            height={170}
          />
        )}
      </Loaded>
    </Card>
  );
}

function Scores({ event }: { event: EventDetail }): ReactNode {
  const note = 'How far each sample of the detection interval stands out, and its events’ outline';
  const { interval } = event;
  if (!interval?.scores.length) {
    return (
      <Card title="ST-LOP and signature" note={note}>
        <Empty>
          {interval ? 'This interval was not scored.' : 'These come when the interval has ended.'}
        </Empty>
      </Card>
    );
  }
  const { start, scores, signature, reportingSeconds } = interval;
  const fromMs = Date.parse(start);
  const line = { unit: '', digits: 2 };
  return (
    <Card title="ST-LOP and signature" note={note}>
      <Plot
        title="ST-LOP and signature"
        times={scores.map((_, n) => fromMs / 1000 + n * reportingSeconds)}
        bounds={{ fromMs, toMs: fromMs + scores.length * reportingSeconds * 1000 }}
        lines={[
          {
            ...line,
            label: 'Signature',
            colour: 'window',
            values: signature,
            stepped: true,
            filled: true,
          },
          { ...line, label: 'ST-LOP', colour: 'accent', values: scores },
        ]}
        shades={[{ ...shadeOf(event, clock.value.nowMs), address: undefined }]}
        shadeLabel="This event"
        height={160}
        leastMax={1}
      />
    </Card>
  );
}
