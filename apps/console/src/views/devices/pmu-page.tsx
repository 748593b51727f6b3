import type { ReactNode } from 'react';
import type { PmuHealth } from '@sunkeel/contracts';
import { Badge, Card, Empty, Heading, Link, Loaded, Stat } from '../../parts/basics.js';
import { formatNumber, formatSignificant, sentenceCase, UNKNOWN } from '../../parts/format.js';
import { type Column, Table } from '../../parts/table.js';
import {
  colourOfPhasor,
  type Phasor,
  PhasorDiagram,
  relativeTo,
} from '../../plots/phasor-diagram.js';
import { useItems } from '../../server/queries.js';
import { Time } from '../../time/time.js';

const REFRESH_MS = 1000;

type Station = NonNullable<PmuHealth['signals']>['stations'][number];

function magnitudeText({ magnitude, kind }: Phasor): string {
  return formatSignificant(magnitude, 5, kind === 'voltage' ? 'V' : 'A');
}

/** One PMU's latest frame. */
export function PmuPage({ id }: { id: string }): ReactNode {
  const query = useItems<PmuHealth>('/pmus', {}, { everyMs: REFRESH_MS });
  const health = query.data?.find(({ pmu }) => pmu === id);
  const { signals, problem } = health ?? {};
  return (
    <>
      <Heading title={`PMU ${id}`}>
        {health && (
          <Badge tone={signals && !problem ? 'good' : 'bad'}>
            {sentenceCase(health.connection)}
          </Badge>
        )}
        {signals && <Time at={signals.time} precise />}
        <div className="tools">
          <Link to="/devices">All devices →</Link>
        </div>
      </Heading>
      {problem && <p className="failure">{sentenceCase(problem.charAt(0)) + problem.slice(1)}</p>}
      <Loaded query={query}>
        {() =>
          signals?.stations.map((station, n) => <StationCard key={n} station={station} />) ?? (
            <Empty>
              {health ? 'It sends no frames now.' : 'No running service reports this PMU.'}
            </Empty>
          )
        }
      </Loaded>
    </>
  );
}

function StationCard({ station }: { station: Station }): ReactNode {
  const first = (kind: Phasor['kind']): Phasor | undefined =>
    station.phasors.find((each) => each.kind === kind);
  const [voltage, current] = [first('voltage'), first('current')];
  const reference = voltage ?? current;
  const phasors = relativeTo(reference?.angleDeg ?? 0, station.phasors);
  const columns: Column<Phasor>[] = [
    {
      title: 'Phasor',
      cell: (phasor) => (
        <>
          <i
            className={`swatch ${phasor.kind}`}
            style={{ color: colourOfPhasor(phasor, phasors) }}
          />
          <b>{phasor.name}</b>
        </>
      ),
    },
    { title: 'Magnitude', kind: 'number', cell: magnitudeText },
    {
      title: 'Angle',
      kind: 'number',
      cell: ({ angleDeg }) => (angleDeg === null ? UNKNOWN : `${formatNumber(angleDeg, 1)}°`),
    },
  ];
  return (
    <Card
      title={`Station ${station.name}`}
      note={
        reference &&
        `As the PMU sends them, with angles from ${reference.name}. Currents are dashed.`
      }
    >
      <div className="signals">
        <div>
          <dl className="facts">
            <Stat label="Voltage" note={voltage?.name}>
              {voltage ? magnitudeText(voltage) : UNKNOWN}
            </Stat>
            <Stat label="Current" note={current?.name}>
              {current ? magnitudeText(current) : UNKNOWN}
            </Stat>
            <Stat label="Frequency">{formatNumber(station.frequencyHz, 3, 'Hz')}</Stat>
          </dl>
          <Table
            columns={columns}
            rows={phasors}
            keyOf={(each) => String(phasors.indexOf(each))}
            empty="It has no phasors."
          />
        </div>
        <PhasorDiagram phasors={phasors} />
      </div>
    </Card>
  );
}
