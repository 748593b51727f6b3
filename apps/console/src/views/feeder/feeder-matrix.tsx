import { useQuery } from '@tanstack/react-query';
import type { CSSProperties, ReactNode } from 'react';
import type { MatrixView } from '@sunkeel/contracts';
import { Card, Empty, Heading, Loaded, Meter } from '../../parts/basics.js';
import { FeederChoice, Search, useSearch } from '../../parts/fields.js';
import { formatCount, formatNumber, UNKNOWN } from '../../parts/format.js';
import { type Column, Paged, Table } from '../../parts/table.js';
import { get } from '../../server/client.js';
import { useFeeder } from '../../server/site.js';
import { type Period, PeriodPicker, PeriodText, queryOf, usePeriod } from '../../time/period.js';

const ZONES_A_PAGE = 30;
/** Beyond this many zones a cell has no room for its figure. */
const MOST_LABELLED_ZONES = 12;
const LISTED_PAIRS = 12;
const LEAST_REFRESH_MS = 3000;

type Pair = MatrixView['pairs'][number];

const PAIR_COLUMNS: Column<Pair>[] = [
  { title: 'Zones', cell: ({ zones }) => <b>{zones.join(' · ')}</b> },
  {
    title: 'Similarity',
    kind: 'number',
    cell: ({ degree }) => (
      <>
        <Meter share={degree} /> {formatNumber(degree, 2)}
      </>
    ),
  },
  { title: 'Intervals', kind: 'number', cell: ({ intervals }) => formatNumber(intervals) },
];

export function FeederMatrix(): ReactNode {
  const feeder = useFeeder();
  const period = usePeriod('24h');
  const matches = useSearch();
  const zones = feeder.zones.map(({ id }) => id).filter((id) => matches(id));
  return (
    <>
      <Heading title="Similarity">
        <FeederChoice />
        {(feeder.zones.length > MOST_LABELLED_ZONES || zones.length < feeder.zones.length) && (
          <Search label="Zones, as in z1, z7" />
        )}
        <div className="tools">
          <PeriodPicker period={period} />
        </div>
      </Heading>
      {zones.length < 2 ? (
        <Empty>Similarity needs two zones or more.</Empty>
      ) : (
        <Paged all={zones} size={ZONES_A_PAGE}>
          {(shown) => <Similarity feeder={feeder.id} zones={shown} period={period} />}
        </Paged>
      )}
    </>
  );
}

function Similarity(props: { feeder: string; zones: string[]; period: Period }): ReactNode {
  const { feeder, zones, period } = props;
  const query = useQuery({
    queryKey: ['similarity', feeder, zones, period.key],
    queryFn: async () => {
      const bounds = period.bounds();
      const parameters = { ...queryOf(bounds), zones: zones.join() };
      return { bounds, ...(await get<MatrixView>(`/feeders/${feeder}/similarity`, parameters)) };
    },
    refetchInterval: period.refreshMs && Math.max(period.refreshMs, LEAST_REFRESH_MS),
  });
  return (
    <Loaded query={query}>
      {({ bounds, ...matrix }) => (
        <div className="halves">
          <Card title="Zone against zone" note={<PeriodText {...bounds} />}>
            <Matrix {...matrix} />
            <p className="scale">
              0 · never together <span /> 1 · always together
            </p>
          </Card>
          <Card
            title="Most alike"
            note="Mean overlap of events, over the intervals in which either had one"
          >
            <Table
              columns={PAIR_COLUMNS}
              rows={matrix.pairs.toSorted((a, b) => b.degree - a.degree).slice(0, LISTED_PAIRS)}
              keyOf={(pair) => pair.zones.join()}
              empty="No interval with a solar ramp has ended in this period."
            />
          </Card>
        </div>
      )}
    </Loaded>
  );
}

function Matrix({ zones, pairs }: MatrixView): ReactNode {
  const byZones = new Map(pairs.map((pair) => [pair.zones.toSorted().join(), pair]));
  const cell = (row: string, column: string): ReactNode => {
    if (row === column) return <td key={column} className="self" />;
    const pair = byZones.get([row, column].sort().join());
    const text = pair ? formatNumber(pair.degree, 2) : UNKNOWN;
    const basis = pair ? `${text} over ${formatCount(pair.intervals, 'interval')}` : 'no events';
    return (
      <td
        key={column}
        title={`${row} and ${column}: ${basis}`}
        className={pair ? (pair.degree > 0.7 ? 'strong' : undefined) : 'unknown'}
        style={{ '--degree': pair?.degree ?? 0 } as CSSProperties}
      >
        <span>{text}</span>
      </td>
    );
  };
  return (
    <div className="scroller">
      <table
        className={zones.length > MOST_LABELLED_ZONES ? 'matrix dense' : 'matrix'}
        style={{ '--zones': zones.length } as CSSProperties}
      >
        <thead>
          <tr>
            <th aria-label="Zone" />
            {zones.map((zone) => (
              <th key={zone} scope="col">
                <span>{zone}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {zones.map((row) => (
            <tr key={row}>
              <th scope="row">{row}</th>
              {zones.map((column) => cell(row, column))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
